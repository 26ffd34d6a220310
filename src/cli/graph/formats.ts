import { groupBy } from '../../base/group-by.js'
import { printable } from '../../base/text/terminal-text.js'
import type { Graph, Vertex } from './dependencies.js'

interface Notation {
  readonly head: readonly string[]
  readonly foot: readonly string[]
  readonly endOfGroup: string
  group(id: string, label: string): string
  vertex(id: string, label: string): string
  edge(from: string, to: string, lazy: boolean): string
}

const mermaidText = (text: string) => `"${text.replace(/[^\p{L}\p{M}\d_. ]/gu, (odd) => `#${odd.codePointAt(0)};`)}"`
const dotText = (text: string) => `"${printable(text).replace(/["\\]/g, '\\$&')}"`

export const FORMATS: Readonly<Record<string, Notation>> = {
  mermaid: {
    head: ['flowchart LR'],
    foot: [],
    endOfGroup: 'end',
    group: (id, label) => `subgraph ${id} [${mermaidText(label)}]`,
    vertex: (id, label) => `${id}[${mermaidText(label)}]`,
    edge: (from, to, lazy) => `${from} ${lazy ? '-.->' : '-->'} ${to}`,
  },
  dot: {
    head: ['digraph {', '  rankdir=LR', '  node [shape=box]'],
    foot: ['}'],
    endOfGroup: '}',
    group: (id, label) => `subgraph cluster_${id} { label=${dotText(label)}`,
    vertex: (id, label) => `${id} [label=${dotText(label)}]`,
    edge: (from, to, lazy) => `${from} -> ${to}${lazy ? ' [style=dashed]' : ''}`,
  },
}

/** Ids are numbered, since a name may be a keyword of the notation. */
export function draw({ vertices, edges }: Graph, notation: Notation): string {
  const ids = new Map(vertices.map((vertex, index) => [vertex, `n${index + 1}`]))
  const idOf = (vertex: Vertex) => ids.get(vertex) as string
  let groups = 0
  const linesAt = (depth: number, members: readonly Vertex[]): string[] => {
    const here = members.filter(({ path }) => path.length === depth + 1)
    const below = members.filter(({ path }) => path.length > depth + 1)
    const lines = [
      ...here.map((vertex) => notation.vertex(idOf(vertex), vertex.path[depth] as string)),
      ...[...groupBy(below, ({ path }) => path[depth] as string)].flatMap(([label, inside]) => [
        notation.group(`g${++groups}`, label || '(an object)'),
        ...linesAt(depth + 1, inside),
        notation.endOfGroup,
      ]),
    ]
    return lines.map((line) => `  ${line}`)
  }
  const arrows = edges.map(({ from, to, lazy }) => `  ${notation.edge(idOf(from), idOf(to), lazy)}`)
  return [...notation.head, ...linesAt(0, vertices), ...arrows, ...notation.foot].join('\n')
}
