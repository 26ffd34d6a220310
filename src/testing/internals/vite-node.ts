// Vitest 3.2, which extends vite-node.
import { createRequire, isBuiltin } from 'node:module'
import { dirname, join, normalize } from 'node:path'
import { pathToFileURL } from 'node:url'
import type { Exports } from '../../node/loaded-module.js'
import { callNow } from '../call-now.js'
import { type Fetched, type Module, type ModuleState, mocker, provided, type Registry, workerState } from './worker.js'

interface Cached extends ModuleState {
  /** vite-node finds the source map in it. */
  code?: string
}

interface Executor {
  readonly moduleCache: { get(path: string): Cached }
  readonly options: { readonly root: string; readonly base?: string; readonly requestStubs: Record<string, Exports> }
  executeFile(file: string): Promise<Exports>
  resolveUrl(id: string, importer: string): Promise<[id: string, path: string]>
  dependencyRequest(id: string, path: string, callstack: string[]): Promise<Exports>
}

/** `vite-node/utils`, which is public. */
interface Utils {
  cleanUrl(url: string): string
  normalizeModuleId(id: string): string
  normalizeRequestId(id: string, base?: string): string
  toFilePath(id: string, root: string): { path: string; exists: boolean }
  createImportMetaEnvProxy(): object
}

let loadedUtils: Utils | undefined

function utils(): Utils {
  loadedUtils ??= createRequire(join(provided().distPath, 'node.js'))('vite-node/utils') as Utils
  return loadedUtils
}

const executor = () => mocker<{ executor: Executor }>().executor
const transformMode = () =>
  workerState<{ environment: { transformMode?: string } }>().environment.transformMode ?? 'ssr'

/** The key is Vitest's record of the module. Vitest drops that when the file is saved, and the code goes with it. */
const fetchedFor = new WeakMap<Cached, Fetched>()

export const viteNode: Registry = {
  needs: ['moduleCache', 'options.requestStubs', 'executeFile', 'resolveUrl', 'dependencyRequest'].map(
    (path) => `executor.${path}`,
  ),

  moduleAt(url, importer, read) {
    const { request, id } = locate(url, importer)
    const state = executor().moduleCache.get(id)
    const isNodes = isBuiltin(request) || request in executor().options.requestStubs
    const fetched = fetchedFor.get(state) ?? (isNodes ? { externalize: request } : fetchCode(request, importer, read))
    fetchedFor.set(state, fetched)
    if ('code' in fetched) state.code = fetched.code
    return { id, file: utils().cleanUrl(id), fetched, state }
  },

  mockAt: (url, importer) => mocker().getDependencyMock(locate(url, importer).id),

  mocked({ id }, make) {
    const holder = executor().moduleCache.get(`mock:${id}`)
    holder.exports ??= make()
    return holder.exports
  },

  stubFor: (id) => executor().options.requestStubs[id],

  importMeta: (file) => ({
    url: pathToFileURL(file).href,
    filename: normalize(file),
    dirname: dirname(normalize(file)),
    env: utils().createImportMetaEnvProxy(),
  }),

  importFile: (file) => executor().executeFile(file),

  async importLater(specifier, { id }) {
    return executor().dependencyRequest(...(await executor().resolveUrl(specifier, id)), [id])
  },
}

/** What to ask the server for, and the key under which vite-node keeps the module. */
function locate(url: string, importer: Module | undefined): { request: string; id: string } {
  const { root, base, requestStubs } = executor().options
  const { normalizeModuleId, normalizeRequestId, toFilePath } = utils()
  const request = normalizeRequestId(url, base)
  const { path, exists } = toFilePath(request, root)
  if (exists) return { request, id: normalizeModuleId(path) }
  const isFinal = isBuiltin(request) || request in requestStubs
  const found = isFinal ? null : callNow<{ id: string } | null>('resolveId', [request, importer?.id, transformMode()])
  const resolved = found ? normalizeRequestId(found.id, base) : request
  return { request: resolved, id: normalizeModuleId(resolved) }
}

function fetchCode(request: string, importer: Module | undefined, read: string | undefined): Fetched {
  const { code, externalize } = callNow<{ code?: string; externalize?: string }>(
    'fetch',
    [request, transformMode()],
    read,
  )
  if (externalize) return { externalize }
  if (code === undefined)
    throw new Error(`Vitest can't load ${request}${importer ? `, which ${importer.file} imports` : ''}`)
  return { code }
}
