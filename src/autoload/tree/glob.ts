import { join, resolve, sep } from 'node:path'
import type { FileSystem } from '../../base/disk/file-system.js'
import { quote } from '../../base/errors.js'
import { onDemand } from '../../base/on-demand.js'
import { isWithin, toPosix } from '../../base/paths.js'
import type { Root } from './entry.js'

/** Parentheses are syntax only around alternatives or after an operator: `(admin)` is a name. */
const SYNTAX = /[*?{[\\]|[!@+]\(|\(.*\|/

/** What a pattern is matched against. */
export interface Roots {
  readonly roots: ReadonlyMap<string, Root>
  readonly fileSystem: FileSystem
}

/** A function that matches paths against an absolute pattern. There is none if the pattern is a plain path. */
export function globTest(pattern: string, { roots, fileSystem }: Roots): ((path: string) => boolean) | undefined {
  const places = [...roots.values()].flatMap(({ path, realPath }) => [path.normalize(), realPath.normalize()])
  const segments = pattern.split(sep)
  const upTo = (end: number) => segments.slice(0, end).join(sep)
  // The project may lie in a directory such as `[work]`, so the segments that lead to a root are never a glob.
  const start = segments.findIndex(
    (segment, index) => SYNTAX.test(segment) && !places.some((place) => isWithin(place, upTo(index + 1))),
  )
  if (start < 0) return undefined
  const [base, rest] = [upTo(start), segments.slice(start)]
  const expression = compile(base, rest, fileSystem)
  return (path) =>
    (path === base ? !places.includes(base) : path.startsWith(base + sep)) &&
    expression.test(`_${toPosix(path.slice(base.length))}`)
}

/** The base is written as `_` in both the pattern and the path, so that `base/**` matches the base itself too. */
function compile(base: string, segments: readonly string[], fileSystem: FileSystem): RegExp {
  const globs = segments.map((segment, index) => {
    // In `{a,b/c}` a slash lies between the braces, so the segment after it is syntax too.
    const before = segments.slice(0, index).join('/').replace(/\\./g, '')
    const isSyntax = SYNTAX.test(segment) || before.split('{').length > before.split('}').length
    // `[id]` is a name where a file or directory is called that.
    const isName = !isSyntax || fileSystem.kindOf(join(base + sep, ...segments.slice(0, index + 1)))
    return isName ? segment.replace(/[^\w.-]/g, (char) => (char < '\x7f' ? `\\${char}` : char)) : segment
  })
  return onDemand('picomatch').makeRe(['_', ...globs].join('/'), { dot: true })
}

/** Other tools take a leading `!` for an exception. Here it can only begin a name, or `!(...)`. */
export function refuseNegations(patterns: readonly string[], { roots, fileSystem }: Roots): void {
  for (const pattern of patterns) {
    if (!/^!(?!\()/.test(pattern)) continue
    if ([...roots.keys()].some((path) => fileSystem.kindOf(resolve(path, pattern.split('/')[0] as string)))) continue
    throw new TypeError(
      `can't use the pattern ${quote(pattern)}: a leading ! makes no exception to other patterns\n` +
        "  Put it in one glob, as in 'legacy/!(billing-*).ts'. For a name that begins with !, write ./ first",
    )
  }
}
