import { AsyncModuleError, AutoloadDisabledError } from '../../base/errors.js'
import { joinCpath } from '../naming/cpath.js'
import type { WaitForFile } from '../sources/module-source.js'
import { cnamesGivenBy } from '../tree/barrels.js'
import { type DirectoryEntry, type FileEntry, rootEntry } from '../tree/entry.js'
import { locate, matchesLineage } from '../tree/locate.js'
import { cpathOf } from '../tree/names.js'
import { Tree } from '../tree/tree.js'
import { walk } from '../tree/walk.js'
import { eagerLoad } from './eager-load.js'
import { eagerLoadDir } from './eager-load-part.js'
import { existing } from './load-file.js'
import type { LoaderNames } from './roles.js'

interface Wanted {
  readonly realPath: string
  readonly cnames: readonly string[]
}

/** For one path that was given to `preload`: the files that it may need, and how to load it once they have awaited. */
interface Plan {
  readonly files: readonly Wanted[]
  load(): void
}

export const EVERYTHING = 'all'

/** `paths` are absolute, or `EVERYTHING`. `callers` are the files that wait for this. */
export async function preload(
  core: LoaderNames,
  paths: readonly string[],
  callers: readonly string[],
  waitForFile?: WaitForFile,
): Promise<void> {
  if (core.sealed) throw new AutoloadDisabledError('preload')
  // The caller may be a module's top level that one of the files imports. After this turn it has either finished, or
  // is seen to be waiting for us.
  await undefined
  const plans = paths.map((path) => (path === EVERYTHING ? planEverything(core) : planPath(core, path)))
  const wanted = plans.flatMap(({ files }) => files)
  const named = new Map<string, string[]>()
  for (const { realPath, cnames } of wanted)
    for (const cname of cnames) named.set(cname, [...(named.get(cname) ?? []), realPath])
  await core.modules.preload([...new Set(wanted.map(({ realPath }) => realPath))], callers, named, waitForFile)
  for (const { load } of plans) await withPreloads(core, callers, load, waitForFile)
}

/** Preloads what the loader has been told to before, as far as that is still there. */
export async function preloadAgain(core: LoaderNames, waitForFile?: WaitForFile): Promise<void> {
  const paths = [...core.preloaded].filter((path) => path === EVERYTHING || core.tree.fileSystem.kindOf(path))
  if (paths.length > 0) await preload(core, paths, [], waitForFile)
}

/**
 * Calls `load` until it works. A file may read, at its top level, a name whose file awaits. No import shows that, so
 * we learn of it only from the AsyncModuleError, and then preload that file and try again.
 */
export async function withPreloads(
  core: LoaderNames,
  callers: readonly string[],
  load: () => void,
  waitForFile?: WaitForFile,
): Promise<void> {
  const tried = new Set<string>()
  for (;;) {
    try {
      return load()
    } catch (error) {
      if (!(error instanceof AsyncModuleError) || tried.has(error.file)) {
        if (!waitForFile) throw error
        return void (await waitForFile(Promise.reject(error), EVERYTHING))
      }
      tried.add(error.file)
      await core.modules.preload([error.file], callers, undefined, waitForFile)
    }
  }
}

function planEverything(core: LoaderNames): Plan {
  return {
    files: eagerFiles(core, core.tree.rootEntries()),
    load: () => eagerLoad(core, core.requireSetup('preload'), false),
  }
}

function planPath(core: LoaderNames, given: string): Plan {
  const { tree, modules } = core
  const { path, kind } = existing(core, given)
  const realPath = tree.fileSystem.realPath(path)
  const entry = locate(tree, path, kind)
  if (typeof entry !== 'string' && entry.kind === 'directory' && !matchesLineage(tree.notEager, entry)) {
    return { files: eagerFiles(core, [entry]), load: () => eagerLoadDir(core, core.requireSetup('preload'), path) }
  }
  core.group?.noteLink(path, realPath)
  const files = kind === 'file' ? [realPath] : sourceFilesIn(core, path, realPath)
  const cnames = typeof entry !== 'string' && entry.kind === 'file' ? cnamesGivenBy(tree, entry) : []
  return {
    files: files.map((file) => ({ realPath: file, cnames })),
    load: () => files.map((file) => modules.load(file)),
  }
}

/** The files under the directories that an eager load evaluates. */
function eagerFiles(core: LoaderNames, directories: readonly DirectoryEntry[]): Wanted[] {
  const { tree } = core
  const winners = new Map<string, FileEntry[]>()
  for (const entry of walk(tree, directories)) {
    if (entry.kind !== 'file') continue
    const own = cpathOf(tree, entry)
    const cpaths = entry.isBarrel ? cnamesGivenBy(tree, entry).map((cname) => joinCpath(own, cname)) : [own]
    // Of two barrels that pass on one binding, the later may be the one that is loaded.
    for (const cpath of cpaths)
      if (!winners.has(cpath) || entry.isBarrel) winners.set(cpath, [...(winners.get(cpath) ?? []), entry])
  }
  return [...winners]
    .flatMap(([cpath, files]) => files.map((file) => [cpath, file] as const))
    .filter(
      ([cpath, file]) =>
        !core.stubs.at(cpath) && !core.setupFiles.has(file.realPath) && !matchesLineage(tree.notEager, file),
    )
    .map(([cpath, { realPath }]) => ({ realPath, cnames: [cpath.slice(cpath.lastIndexOf('.') + 1)] }))
}

/** A directory outside the loader's rules is walked by the default ones. */
function sourceFilesIn({ tree }: LoaderNames, path: string, realPath: string): string[] {
  const plain = new Tree({ ...tree, nsfile: undefined, log: () => {} })
  const directory = rootEntry({ path, realPath, anchor: undefined, mount: [], cpath: '', inflector: undefined })
  return [...walk(plain, [directory])].filter(({ kind }) => kind === 'file').map((entry) => entry.realPath)
}
