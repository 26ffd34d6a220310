import { dirname, join, relative } from 'node:path'
import { fs } from '../../base/builtins.js'
import { listIfReadable } from '../../base/disk/file-system.js'
import { TypewerkError } from '../../base/errors.js'
import { ancestorsOf, isWithin } from '../../base/paths.js'
import { writeFiles } from '../../generate/generated-file.js'
import { generatedIn, isGeneratedPath } from '../project/files.js'
import { describe, shownPath } from '../terminal.js'
import type { Saved } from './encoding.js'
import { type Regeneration, regenerate } from './generated.js'
import { Journal } from './journal.js'
import { renamesFor } from './move.js'
import type { Plan } from './plan.js'

/** Moves, rewrites and generates. If any of it fails, all is put back. Gives what the generators printed. */
export function carryOut(plan: Plan, texts: ReadonlyMap<string, string>, generated: Regeneration): string[] {
  const { move, saved } = plan
  const { packageDir } = plan.uses
  const journal = new Journal()
  // With a listener, a signal waits for this code to end. It still ends a generator, and then all is put back.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => {})
  let printed: string[]
  try {
    for (const { from, to } of move.steps.flatMap(renamesFor)) journal.rename(from, to)
    const bytes = new Map([...texts].map(([file, text]) => [move.after(file), (saved.get(file) as Saved).encode(text)]))
    for (const file of bytes.keys()) journal.keep(file)
    writeFiles(bytes)

    const before = generated.files.map((file) => move.after(file))
    for (const file of before) journal.keep(file, packageDir)
    journal.onUndo(packageDir, () => {
      for (const file of generatedIn(packageDir).filter((each) => !before.includes(each))) {
        fs.rmSync(file)
        for (const directory of ancestorsOf(dirname(file)))
          if (isGeneratedPath(relative(packageDir, directory))) removeIfEmpty(directory)
      }
    })
    printed = generated.commands.map((args) => regenerate(args, plan.uses.problems.length > 0))
  } catch (cause) {
    const lost = journal.undo().map(shownPath)
    const outcome =
      lost.length === 0
        ? 'Nothing was changed'
        : `These could not be put back, and have a copy named .typewerk-*.tmp: ${lost.join(', ')}`
    throw new TypewerkError('TYPEWERK_UNWRITABLE', `can't move: ${describe(cause)}\n  ${outcome}`, { cause })
  }
  journal.finish()
  removeEmptied(plan)
  return printed
}

/** A root stays even if it is empty, since `pushDir` needs it. */
function removeEmptied({ move, cores, uses }: Plan): void {
  const needed = [
    uses.packageDir,
    ...cores.flatMap(({ tree }) => [...tree.roots.values()].map(({ realPath }) => realPath)),
  ]
  const remove = (directory: string) => needed.some((path) => isWithin(path, directory)) || removeIfEmpty(directory)
  const removeBelow = (directory: string) => {
    for (const { name, kind, target } of listIfReadable(directory))
      if (kind === 'directory' && !target) removeBelow(join(directory, name))
    remove(directory)
  }
  for (const { from, to } of move.steps) {
    // Where the disk ignores case, a directory that was only spelled anew is still at its old path.
    if (from.toLowerCase() !== to.toLowerCase()) removeBelow(from)
    for (const directory of ancestorsOf(dirname(from))) remove(directory)
  }
}

function removeIfEmpty(directory: string): void {
  try {
    fs.rmdirSync(directory)
  } catch {
    // It holds something, or is gone already.
  }
}
