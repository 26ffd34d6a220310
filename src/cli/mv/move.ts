// Which paths FROM and TO mean.

import { basename, dirname, extname, join, resolve } from 'node:path'
import { fs } from '../../base/builtins.js'
import { disk } from '../../base/disk/file-system.js'
import { compiledTwin, isDeclarationFile, SOURCE_EXTENSION } from '../../base/extensions.js'
import { ancestorsOf, isWithin } from '../../base/paths.js'
import { UsageError } from '../command.js'
import { isGeneratedPath, packageDirOf } from '../project/files.js'
import { shownPath } from '../terminal.js'

export interface Step {
  readonly from: string
  readonly to: string
}

/** The file or directory that was named, and what goes along with it. */
export class Move {
  readonly steps: readonly Step[]

  constructor(steps: readonly Step[]) {
    this.steps = steps
  }

  /** Where a path will be. One that stays comes back as it is. */
  after(path: string): string {
    const step = this.steps.find(({ from }) => isWithin(path, from))
    return step ? step.to + path.slice(step.from.length) : path
  }

  takes(path: string): boolean {
    return this.after(path) !== path
  }
}

/** As for the `mv` of a shell, a TO that is a directory or ends in a slash takes FROM in. */
export function stepFor(givenFrom: string, givenTo: string): Step {
  const from = withRealParent(givenFrom)
  const stats = statsOf(from)
  if (!stats) throw new UsageError(`${givenFrom} does not exist`)
  if (stats.isSymbolicLink())
    throw new UsageError(`${givenFrom} is a link\n  Move it by hand, or move what it leads to`)
  const named = withRealParent(givenTo)
  const isOtherCase = named !== from && isSameEntry(from, named)
  const isInto = disk.kindOf(named) === 'directory' ? !isOtherCase : /[\\/]$/.test(givenTo) && !stats.isDirectory()
  const to = isInto && named !== from ? join(disk.realPath(named), basename(from)) : named

  if (to === from) throw new UsageError(`${givenFrom} is there already`)
  if (isWithin(to, from)) throw new UsageError(`${givenFrom} can't be moved into itself`)
  if (stats.isFile() && SOURCE_EXTENSION.test(from) && !SOURCE_EXTENSION.test(to))
    throw new UsageError(
      `${givenTo} is no module\n  Write ${givenTo}${extname(from)} for a file, or ${givenTo}/ for a directory`,
    )
  if (stats.isDirectory() && SOURCE_EXTENSION.test(to) && !SOURCE_EXTENSION.test(from))
    throw new UsageError(`${givenFrom} is a directory, but ${givenTo} is named as a file`)
  return { from, to }
}

/** Uses in another package would not be found. */
export function checkInPackage({ from, to }: Step, packageDir: string): void {
  for (const path of [from, to]) {
    const isInside = isWithin(path, packageDir) && (packageDirOf(dirname(path)) ?? packageDir) === packageDir
    if (!isInside || path.slice(packageDir.length).split(/[\\/]/).includes('node_modules'))
      throw new UsageError(`${shownPath(path)} is not in the package of the setup module, ${packageDir}`)
    if (isGeneratedPath(path.slice(packageDir.length)))
      throw new UsageError(`${shownPath(path)} is named as generated code, in which no import is rewritten`)
  }
}

export function declarationsOf(module: string): string {
  return compiledTwin(module).replace(/\.([cm]?)jsx?$/, '.d.$1ts')
}

/** What lies beside a module and belongs to it: its `.d.ts`, and its compiled file, which would else take over its name. */
export function twinsOf({ from, to }: Step): Step[] {
  const steps = isDeclarationFile(from)
    ? []
    : [declarationsOf, compiledTwin].map((twin) => ({ from: twin(from), to: twin(to) }))
  return steps.filter((step) => step.from !== from && step.from !== step.to && step.to !== to && statsOf(step.from))
}

/** The renames that carry a step out. A directory that is there already takes the entries in, one by one. */
export function renamesFor(step: Step): Step[] {
  const { from, to } = step
  const merges = statsOf(from)?.isDirectory() && disk.kindOf(to) === 'directory' && !isSameEntry(from, to)
  if (!merges) return [step]
  return fs.readdirSync(from).flatMap((name) => renamesFor({ from: join(from, name), to: join(to, name) }))
}

/** The file that a rename would overwrite, or that stands where it needs a directory. */
export function obstacleTo({ from, to }: Step): string | undefined {
  if (statsOf(to) && !isSameEntry(from, to)) return to
  return [...ancestorsOf(dirname(to))].find((path) => statsOf(path) && disk.kindOf(path) !== 'directory')
}

/** The links at or below a path whose relative targets would be lost. */
export function brokenLinks(path: string, move: Move): string[] {
  const stats = statsOf(path)
  if (stats?.isDirectory()) return fs.readdirSync(path).flatMap((name) => brokenLinks(join(path, name), move))
  if (!stats?.isSymbolicLink()) return []
  const target = fs.readlinkSync(path)
  return resolve(dirname(move.after(path)), target) === move.after(resolve(dirname(path), target)) ? [] : [path]
}

function withRealParent(given: string): string {
  const path = resolve(given)
  return join(disk.realPath(dirname(path)), basename(path))
}

/** Where the disk ignores case, `User.ts` is there as long as `user.ts` is. A hard link is an entry of its own. */
function isSameEntry(a: string, b: string): boolean {
  const folded = (path: string) => path.normalize().toLowerCase()
  const [first, second] = [statsOf(a), statsOf(b)]
  return folded(a) === folded(b) && first !== undefined && first.ino === second?.ino
}

function statsOf(path: string) {
  try {
    return fs.lstatSync(path, { bigint: true })
  } catch {
    return undefined
  }
}
