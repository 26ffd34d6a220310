import { relative } from 'node:path'
import type { Entry } from '../../autoload/tree/entry.js'
import { PathSet } from '../../autoload/tree/path-set.js'
import type { Tree } from '../../autoload/tree/tree.js'
import { walk } from '../../autoload/tree/walk.js'
import { ancestorsOf, toPosix } from '../../base/paths.js'
import { sourceExports } from '../../generate/source/exports.js'
import { barrelsFor, hasOwnType } from './barrel-remedies.js'
import type { Call } from './calls.js'
import { type Fault, isNaming } from './finding.js'
import { inflections, namedEntry, stemOf } from './inflections.js'

/** The calls that may mend the faults, and that affect no other entry. None repeats one of `made`, so the rounds end. */
export function remediesFor(tree: Tree, faults: readonly Fault[], made: readonly Call[]): Call[] {
  if (faults.length === 0) return []
  const entries = [...walk(tree)]
  const isNew = ({ method, subject }: Call) => !made.some((call) => call.method === method && call.subject === subject)
  const callFor = (method: Call['method'], subject: Entry, { kind, entry }: Fault, hidesFault = false): Call => ({
    method,
    subject: exactPattern(tree, entries, subject),
    kind,
    paths: [entry.path],
    hidesFault,
  })

  const barrelPaths = new Set(entries.flatMap((entry) => (entry.kind === 'file' && entry.isBarrel ? entry.path : [])))
  const isOfItsOwnName = ({ files }: Fault) => !files.some((file) => barrelPaths.has(file))
  // A script is ignored. Under `asBarrel` an export of it would be a name, and an eager load would run it.
  const scripts = new Set(faults.filter(isScript).map(({ entry }) => entry.path))
  const modules = entries.filter(({ path }) => !scripts.has(path))
  const lacking = faults.flatMap(({ kind, entry, exported }) =>
    kind === 'missing-export' && exported && entry.kind === 'file' && !scripts.has(entry.path) ? entry : [],
  )
  const barrels = [...barrelsFor(tree, modules, lacking)].map(
    ([subject, files]): Call => ({
      method: 'asBarrel',
      subject: exactPattern(tree, entries, subject),
      kind: 'missing-export',
      paths: files.map(({ path }) => path),
    }),
  )
  const settled = new Set([
    ...barrels.flatMap(({ paths }) => paths),
    ...lacking.filter((file) => hasOwnType(tree, file)).map(({ path }) => path),
  ])
  const isOpen = ({ entry }: Fault) => !settled.has(entry.path)
  const inflected = inflections(tree, entries, faults.filter(isOpen).filter(isOfItsOwnName), made)
  for (const path of inflected.flatMap(({ paths }) => paths)) settled.add(path)

  const ownRemedy = (fault: Fault): Call[] => {
    const { entry, kind, exported } = fault
    if (kind === 'not-run') return [callFor('doNotEagerLoad', entry, fault)]
    if (isNaming(fault)) {
      // Any call would take the file's other names away, and renaming one export mends it.
      if (!isOfItsOwnName(fault)) return []
      const asModule = callFor('asModule', entry, fault)
      return [
        (exported?.length || kind === 'not-a-namespace') && isNew(asModule)
          ? asModule
          : callFor('ignore', entry, fault),
      ]
    }
    // A broken file keeps its name and its types. The directory of its children would have it loaded all the same.
    const children = entries.filter((other) => other.kind === 'directory' && other.path === stemOf(namedEntry(entry)))
    return [entry, ...children].map((subject) => callFor('doNotEagerLoad', subject, fault, true))
  }
  const others = [...new Map(faults.filter(isOpen).map((fault) => [fault.entry.path, fault])).values()].flatMap(
    ownRemedy,
  )
  return [...inflected, ...[...barrels, ...others].filter(isNew)]
}

/** Whether the file lacks its export, and is a program or has nothing else to give, not even a type. */
function isScript({ entry, exported }: Fault): boolean {
  const found = exported?.length === 0 ? sourceExports(entry.realPath) : undefined
  return found !== undefined && (found.names.size > 0 || found.types.size === 0)
}

/** A relative pattern starts at every root, and may be a glob. This finds the shortest that fits no other entry. */
function exactPattern(tree: Tree, entries: readonly Entry[], { path, root }: Pick<Entry, 'path' | 'root'>): string {
  const plain = toPosix(relative(root.path, path)) || '.'
  if (tree.roots.size === 1 && !/[*?{[(]/.test(plain)) return plain

  const candidates = [plain, plain.replace(/[*?{}[\]()!+@|]/g, '\\$&')]
  // `x.ts` would match in both of the roots `app` and `engine`, but `../app/x.ts` leads to one file from either.
  for (const above of [...ancestorsOf(root.path)].slice(1))
    candidates.push(toPosix(`${relative(root.path, above)}/${relative(above, path)}`))
  const fits = (pattern: string) => {
    const set = new PathSet(tree)
    set.add([pattern])
    const others = entries.filter((other) => other.path !== path)
    return set.matches({ path, realPath: path, root }) && !others.some((other) => set.matches(other))
  }
  return candidates.find(fits) ?? plain
}
