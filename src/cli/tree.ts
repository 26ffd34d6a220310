import { printable } from '../base/text/terminal-text.js'
import { type Anchored, flatten, type NameNode, nameTreesOf } from '../generate/name-tree.js'
import { type Command, FINDINGS, FINE } from './command.js'
import { loadTarget } from './target/target.js'
import { describe, note, paint, print, shownPath } from './terminal.js'

export const tree: Command = {
  summary: 'List the names beside their files, evaluating no managed file',
  options: { json: { help: 'Print JSON' } },

  async run({ target, flags }) {
    const { cores } = await loadTarget(target)
    const problems: unknown[] = []
    const trees = cores
      .flatMap((core) => nameTreesOf(core, (problem) => problems.push(problem)))
      .filter(({ names }, index) => index === 0 || names.length > 0)
    print(flags.has('json') ? JSON.stringify(trees.map(toJson), null, 2) : trees.map(draw).join('\n\n'))
    for (const problem of problems) note(`typewerk: ${describe(problem)}`)
    return problems.length > 0 ? FINDINGS : FINE
  },
}

function toJson({ label, names }: Anchored) {
  return {
    root: label,
    names: flatten(names).map((node) => ({
      cpath: node.cpath,
      file: node.file ? shownPath(node.file.path) : null,
      directories: directoriesOf(node),
      asModule: node.asModule,
      shadowed: node.shadowed.map(({ path }) => shownPath(path)),
    })),
  }
}

/** With a root pushed as `Admin.Reports`, the directory is that of `Reports`, and `Admin` has none. */
function directoriesOf({ feeds }: NameNode): string[] {
  return feeds.filter(({ mount }) => mount.length === 0).map(({ directory }) => shownPath(directory.path))
}

function draw({ label, names }: Anchored): string {
  const rows = rowsFor(names, '')
  const width = rows.reduce((widest, { left }) => Math.max(widest, left.length), 0)
  const lines = rows.map(({ left, right }) => (right ? `${left.padEnd(width)}  ${paint('dim', right)}` : left))
  return [paint('bold', printable(label || '(an object)')), ...lines].join('\n')
}

function rowsFor(names: readonly NameNode[], indent: string): Array<{ left: string; right: string }> {
  return names.flatMap((node, index) => {
    const last = index === names.length - 1
    const sources = [
      ...(node.file ? [shownPath(node.file.path) + (node.asModule ? ' (whole module)' : '')] : []),
      ...directoriesOf(node).map((path) => `${path}/`),
      ...node.shadowed.map(({ path }) => `shadows ${shownPath(path)}`),
    ]
    return [
      { left: `${indent}${last ? '└─' : '├─'} ${node.cname}`, right: printable(sources.join(', ')) },
      ...rowsFor(node.children, indent + (last ? '   ' : '│  ')),
    ]
  })
}
