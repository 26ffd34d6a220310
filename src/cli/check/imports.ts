import { basename, dirname } from 'node:path'
import { reachable, reversed } from '../../base/graph.js'
import { nodesIn, propertyRead } from '../../generate/source/syntax.js'
import { importedFrom, importsOf, isGenerated, packageDirOf, sourcesIn } from '../project/files.js'
import { reloadsByItself } from '../target/intercept.js'
import type { Target } from '../target/target.js'
import type { Finding } from './finding.js'

export interface ImportFindings {
  /** A stale import's files are the importer, then the reloadable file. */
  readonly problems: Finding[]
  readonly warnings: Finding[]
}

/** Reads the imports of the whole package, since the server that holds a stale import is seldom the target. */
export function importFindings(target: Target): ImportFindings {
  const found: ImportFindings = { problems: [], warnings: [] }
  if (target.kind === 'directory') return found
  const sources = sourcesIn(packageDirOf(target.path) ?? dirname(target.path), target.path)
  const files = importedFrom([target.path, ...sources.filter((file) => !isGenerated(file))])
  const application = applicationOf(target, files)
  // Reloading is often on in development only, and `check` may run in CI. So any call of it in the text counts.
  const mayReload = [...application].some((file) =>
    nodesIn(file, 'enableReloading').some((node) => propertyRead(node) === 'enableReloading'),
  )
  const reloading = target.cores.filter((core) => mayReload || reloadsByItself(core))
  const isReloadable = (file: string) => reloading.some(({ group }) => group?.owns(file))

  for (const importer of [...files].sort()) {
    for (const file of importsOf(importer)) {
      if (isGenerated(file, 'types')) found.problems.push(typesImported(importer, file))
      else if (isReloadable(file) && !isReloadable(importer))
        found[application.has(importer) ? 'problems' : 'warnings'].push(staleImport(importer, file))
    }
  }
  return found
}

/** The files that can share a process with the loaders: what leads to them, what they manage, and all those import. */
function applicationOf({ path, cores }: Target, files: ReadonlySet<string>): Set<string> {
  const importersOf = reversed(files, importsOf)
  const isManaged = (file: string) => cores.some((core) => core.group?.owns(file))
  const setups = [path, ...cores.flatMap(({ setupFiles }) => [...setupFiles])]
  const starts = reachable(setups, (file) => importersOf(file).filter((importer) => !isManaged(importer)))
  return importedFrom([...starts, ...[...files].filter(isManaged)])
}

function staleImport(importer: string, file: string): Finding {
  const message =
    `${importer} is not reloaded, but imports ${file}, which is: it would keep the old version\n` +
    '  Read the name from the namespace where it is used, or write `import type` if only types are needed'
  return { kind: 'stale-import', files: [importer, file], message }
}

function typesImported(importer: string, file: string): Finding {
  // An editor's auto-import may offer a name from one of the generated barrels.
  const remedy = basename(file).startsWith('index.gen.')
    ? 'Import the managed file itself, or read the name from the namespace'
    : 'Write `import type { ... }`, with `type` outside the braces'
  const message = `${importer} imports ${file} at run time, which can evaluate every managed file\n  ${remedy}`
  return { kind: 'types-imported', files: [importer, file], message }
}
