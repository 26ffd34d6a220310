import { resolve } from 'node:path'
import type { LoaderLayout } from '../../autoload/loader/roles.js'
import { disk } from '../../base/disk/file-system.js'
import { codeOf } from '../../base/errors.js'
import { printable } from '../../base/text/terminal-text.js'
import { BAD_OUTPUT, typesFiles, typesPaths } from '../../generate/types/types-files.js'
import { updateTypes } from '../../generate/types/update-types.js'
import { type Command, FINDINGS, FINE, UsageError } from '../command.js'
import { loadTarget } from '../target/target.js'
import { describe, note, plural, print, shownPath } from '../terminal.js'
import { isWatchWorker, superviseWatch, watchRoots } from './watch.js'

export const types: Command = {
  summary: 'Write the types of each root namespace, evaluating no managed file',
  options: {
    out: { value: 'FILE', help: 'Where to write. Default: <root name>.gen.ts beside the setup module' },
    watch: { help: 'Keep the file fresh until stopped' },
    check: { help: 'Write nothing, and fail if the file is out of date' },
  },

  async run({ target: given, flags, values }) {
    if (flags.has('watch') && flags.has('check')) throw new UsageError("--watch and --check can't be combined")
    if (flags.has('watch') && !isWatchWorker()) return superviseWatch(given, values.out)
    const out = values.out === undefined ? undefined : disk.realPath(resolve(values.out))
    const target = await loadTarget(given)
    checkPaths(target.cores, out)
    const update = () => updateAll(target.cores, out, flags.has('check'))
    if (!flags.has('watch')) return tell(update())

    let told: string | undefined
    return watchRoots(target, () => {
      const result = update()
      const remarks = result.remarks.join('\n')
      if (result.changed || remarks !== told) tell(result)
      told = remarks
    })
  },
}

function checkPaths(cores: readonly LoaderLayout[], out: string | undefined): void {
  try {
    if (typesPaths(cores, out).size === 0)
      throw new UsageError('no loader has a root namespace of its own to write types for')
  } catch (error) {
    throw codeOf(error) === BAD_OUTPUT ? new UsageError(describe(error)) : error
  }
}

function updateAll(cores: readonly LoaderLayout[], out: string | undefined, onlyCheck: boolean) {
  const problems: unknown[] = []
  const files = typesFiles(cores, out, (problem) => problems.push(problem))
  const states = files.map((file) => updateTypes(file, onlyCheck))
  const lines = files.map(({ path }, index) => {
    if (states[index] === 'up to date') return `${shownPath(path)} is up to date`
    return onlyCheck ? `${shownPath(path)} is ${states[index]}. Run typewerk types` : `Wrote ${shownPath(path)}`
  })
  const omitted = files.flatMap((file) => file.omitted.map(({ path }) => printable(shownPath(path))))
  const remarks = problems.map((problem) => `typewerk: ${describe(problem)}`)
  for (const remark of files.flatMap((file) => file.remarks)) remarks.push(printable(remark(shownPath)))
  if (omitted.length > 0) {
    const shown = [...omitted.slice(0, 5), ...(omitted.length > 5 ? ['...'] : [])].join(', ')
    remarks.push(
      `Left out ${plural(omitted.length, 'file')} without the expected export (${shown}). See typewerk check.`,
    )
  }
  const changed = states.some((state) => state !== 'up to date')
  return { lines, remarks, changed, fine: problems.length === 0 && !(onlyCheck && changed) }
}

function tell({ lines, remarks, fine }: ReturnType<typeof updateAll>): number {
  remarks.forEach(note)
  lines.forEach(print)
  return fine ? FINE : FINDINGS
}
