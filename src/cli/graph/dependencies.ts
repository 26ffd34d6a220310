import type { LoaderNames } from '../../autoload/loader/roles.js'
import { anchorKey, nameKey } from '../../autoload/namespace/keys.js'
import { dependenciesOf } from '../../autoload/tracking/dependency-graph.js'
import { groupOwning } from '../../autoload/tracking/reload-group.js'
import { reachable } from '../../base/graph.js'
import { pathOf } from '../../compile/declarations/paths.js'
import { isPlainName, walk } from '../../compile/syntax/walk.js'
import { type NameNode, nameTreesOf } from '../../generate/name-tree.js'
import { syntaxOf } from '../../generate/source/syntax.js'
import { importsOf } from '../project/files.js'

/** A name that has a file. */
export interface Vertex {
  /** The root's name, then the cnames. */
  readonly path: readonly string[]
  readonly file: string
}

export interface Edge {
  readonly from: Vertex
  readonly to: Vertex
  /** The name is only mentioned inside a function, so it is looked up afresh at each call. */
  readonly lazy: boolean
}

export interface Graph {
  readonly vertices: readonly Vertex[]
  readonly edges: readonly Edge[]
}

/** Who depends on whom among names that have been loaded, by import, by a read at the top level, or by mention. */
export function graphOf(cores: readonly LoaderNames[]): Graph {
  const vertices: Vertex[] = []
  /** Each vertex under its file, under its key in the dependency graph, and under its name as code spells it. */
  const index = new Map<string, Vertex>()
  const add = (names: readonly NameNode[], parentKey: string, parent: readonly string[], global: boolean): void => {
    for (const { cname, label, file, children } of names) {
      const key = nameKey(parentKey, cname)
      const path = [...parent, cname]
      if (file && !index.has(key)) {
        const vertex = { path, file: file.realPath }
        vertices.push(vertex)
        const spellings = [label, ...(global ? [path.slice(1).join('.')] : [])]
        for (const name of [key, file.realPath, ...spellings]) if (!index.has(name)) index.set(name, vertex)
      }
      add(children, key, path, global)
    }
  }
  for (const core of cores) {
    for (const { holder, label, names } of nameTreesOf(core, () => {}))
      add(names, anchorKey(holder), [label], core.global && holder === core.root)
  }

  const edges = vertices.flatMap((from) => {
    const needed = neededBy(from.file, index)
    const mentioned = mentionsIn(from.file).flatMap((name) => index.get(name) ?? [])
    const targets = [...new Set([...needed, ...mentioned])].filter(({ file }) => file !== from.file)
    return targets.map((to) => ({ from, to, lazy: !needed.has(to) }))
  })
  return { vertices, edges }
}

/** The names that a file imports or reads as it loads, also by way of files that have no name, such as barrels. */
function neededBy(start: string, index: ReadonlyMap<string, Vertex>): Set<Vertex> {
  const needsOf = (file: string) => [...importsOf(file), ...dependenciesOf(file)]
  const files = reachable([start], (file) => needsOf(file).filter((node) => !index.has(node) && groupOwning(node)))
  return new Set([...files].flatMap(needsOf).flatMap((node) => index.get(node) ?? []))
}

/** Every dotted name in the file's expressions, and each beginning of one. */
function mentionsIn(file: string): string[] {
  const found = new Set<string>()
  const program = syntaxOf(file)?.program
  if (!program) return []
  walk(program, undefined, (visit) => {
    const path = isPlainName(visit) ? undefined : pathOf(visit.node)
    if (path) found.add(path.join('.'))
    return visit.node.type !== 'TSTypeAnnotation'
  })
  return [...found].sort()
}
