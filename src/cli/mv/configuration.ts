// The roots and patterns of a loader that name what moves. Both its source and its tree here are brought up to date.

import { isAbsolute, relative, resolve } from 'node:path'
import type { Node } from 'oxc-parser'
import type { LoaderCore } from '../../autoload/loader/core.js'
import type { PathSet } from '../../autoload/tree/path-set.js'
import type { Tree } from '../../autoload/tree/tree.js'
import { disk } from '../../base/disk/file-system.js'
import { quote } from '../../base/errors.js'
import { compiledTwin, typeScriptTwins } from '../../base/extensions.js'
import { isWithin, toPosix } from '../../base/paths.js'
import { stringValue } from '../../compile/syntax/walk.js'
import { pathSetsByMethod } from '../project/path-sets.js'
import { methodCallIn } from '../uses/access.js'
import type { PathMention } from '../uses/path-mentions.js'
import type { Move } from './move.js'
import type { Plan } from './plan.js'

/** `rewritten` are the paths that will be rewritten in the source. */
export function reconfigure(plan: Plan, core: LoaderCore, rewritten: readonly PathMention[]): void {
  const { tree } = core
  const [setupFile = ''] = core.setupFiles
  const isRewritten = (path: string) => rewritten.some((each) => each.path === path || each.file === path)
  for (const [method, set] of Object.entries(pathSetsByMethod(tree))) {
    for (const pattern of new Set(set.patterns)) {
      const patterns = patternsAfter(pattern, tree, plan.move)
      if (patterns.length === 1 && patterns[0] === pattern) continue
      const taken = [...tree.roots.values()].flatMap((root) =>
        patterns
          .map((each) => resolve(root.realPath, each))
          .filter(
            (path) => disk.kindOf(path) && !plan.move.takes(path) && !set.matches({ path, realPath: path, root }),
          ),
      )
      if (taken[0])
        plan.refusals.push({
          file: taken[0],
          text: `is there already, and ${method}(${quote(pattern)}) would follow the move and match it too`,
        })
      if (rewriteLiterals(plan, core, method, pattern, patterns) || isRewritten(pattern))
        replaceIn(set, pattern, patterns)
      else if (method !== 'doNotEagerLoad' || !isAbsolute(pattern))
        plan.refusals.push({
          file: setupFile,
          text: `gives ${method} the pattern ${quote(pattern)}, which names what moves but is no string in the call. Write it there`,
        })
    }
  }
  for (const root of [...tree.roots.values()].filter(({ realPath }) => plan.move.takes(realPath))) {
    const path = plan.move.after(root.realPath)
    if (!isRewritten(root.path) && !isRewritten(root.realPath))
      plan.refusals.push({
        file: setupFile,
        text: `pushes the root ${root.path} by a path that can't be rewritten. Write it as new URL('./dir', import.meta.url)`,
      })
    tree.setRoot(root.path, undefined)
    tree.setRoot(path, { ...root, path, realPath: path })
  }
}

/** A relative pattern starts at each root. So where it names one thing that moves and one that stays, it becomes two. */
function patternsAfter(pattern: string, tree: Tree, move: Move): string[] {
  const roots = [...tree.roots.values()].map(({ realPath }) => realPath)
  const patterns = roots.flatMap((root) => {
    const path = resolve(root, pattern)
    const source = typeScriptTwins(path).find((twin) => move.takes(twin))
    const after = source ? compiledTwin(move.after(source)) : move.after(path)
    if (after === path) return disk.kindOf(fixedPartOf(path)) ? pattern : []
    if (!disk.kindOf(source ?? fixedPartOf(path))) return []
    if (isAbsolute(pattern)) return after
    const home = [root, ...roots].map((each) => move.after(each)).find((each) => isWithin(after, each))
    const moved = toPosix(relative(home ?? move.after(root), after)) || '.'
    return moved === toPosix(relative(root, path)) ? pattern : (pattern.startsWith('./') ? './' : '') + moved
  })
  return patterns.length > 0 ? [...new Set(patterns)] : [pattern]
}

/** What comes before the first segment that is a glob. */
function fixedPartOf(path: string): string {
  return disk.kindOf(path) ? path : path.replace(/[\\/][^\\/]*[*?{[(].*/s, '')
}

function rewriteLiterals(
  plan: Plan,
  core: LoaderCore,
  method: string,
  pattern: string,
  patterns: readonly string[],
): boolean {
  const literals = plan.uses.sources.all.flatMap((source) =>
    source.places.flatMap(({ node }) => {
      const call = methodCallIn(node)
      const loader = call?.key === method ? plan.uses.meanings.of(source, call.object) : undefined
      if (!call || loader?.kind !== 'loader' || loader.core !== core) return []
      const items = call.args.flatMap(
        (each): Array<Node | null> => (each.type === 'ArrayExpression' ? each.elements : [each]),
      )
      return items.flatMap((literal) => (literal && stringValue(literal) === pattern ? { source, literal } : []))
    }),
  )
  for (const { source, literal } of literals) plan.editsOf(source).setString(literal, ...patterns)
  return literals.length > 0
}

function replaceIn(set: PathSet, pattern: string, patterns: readonly string[]): void {
  const others = set.patterns.splice(0).filter((other) => other !== pattern)
  set.add([others, patterns])
}
