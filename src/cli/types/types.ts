import { resolve } from 'node:path'
import { renameAdvice } from '../../autoload/namespace/rename-advice.js'
import { disk } from '../../base/disk/file-system.js'
import { codeOf } from '../../base/errors.js'
import { printable } from '../../base/text/terminal-text.js'
import { readGenerated, writeIfChanged } from '../../generate/generated-file.js'
import { BAD_OUTPUT, type TypesFile, TypesGenerator } from '../../generate/types/types-files.js'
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
    const generator = new TypesGenerator(target.cores, out)
    checkPaths(generator)
    if (!flags.has('watch')) return tell(pass(generator, flags.has('check') ? compare : write))

    let told: string | undefined
    return watchRoots(target, () => {
      const result = pass(generator, write)
      const remarks = result.remarks.join('\n')
      if (result.changed || remarks !== told) tell(result)
      told = remarks
    })
  },
}

interface Outcome {
  readonly line: string
  readonly changed: boolean
  readonly fine: boolean
}

function checkPaths(generator: TypesGenerator): void {
  try {
    if (generator.paths().size === 0)
      throw new UsageError('no loader has a root namespace of its own to write types for')
  } catch (error) {
    throw codeOf(error) === BAD_OUTPUT ? new UsageError(describe(error)) : error
  }
}

function pass(generator: TypesGenerator, act: (file: TypesFile) => Outcome) {
  const problems: unknown[] = []
  const files = generator.generate((problem) => problems.push(problem))
  const outcomes = files.map(act)
  const omitted = files.flatMap((file) => file.omitted.map(({ path }) => printable(shownPath(path))))
  const remarks = problems.map((problem) => `typewerk: ${describe(problem)}`)
  for (const rename of files.flatMap((file) => file.renames)) remarks.push(printable(renameAdvice(rename, shownPath)))
  if (omitted.length > 0) {
    const shown = [...omitted.slice(0, 5), ...(omitted.length > 5 ? ['...'] : [])].join(', ')
    remarks.push(
      `Left out ${plural(omitted.length, 'file')} without the expected export (${shown}). See typewerk check.`,
    )
  }
  return {
    lines: outcomes.map(({ line }) => line),
    remarks,
    changed: outcomes.some(({ changed }) => changed),
    fine: problems.length === 0 && outcomes.every(({ fine }) => fine),
  }
}

function tell({ lines, remarks, fine }: ReturnType<typeof pass>): number {
  remarks.forEach(note)
  lines.forEach(print)
  return fine ? FINE : FINDINGS
}

function write({ path, text }: TypesFile): Outcome {
  const changed = writeIfChanged(path, text)
  return { line: changed ? `Wrote ${shownPath(path)}` : `${shownPath(path)} is up to date`, changed, fine: true }
}

function compare({ path, text }: TypesFile): Outcome {
  const present = readGenerated(path)
  const fine = present === text
  const state = fine ? 'up to date' : `${present === undefined ? 'missing' : 'out of date'}. Run typewerk types`
  return { line: `${shownPath(path)} is ${state}`, changed: false, fine }
}
