// Vitest 4 and 5, which extend Vite's module runner.
import { readFileSync } from 'node:fs'
import { isBuiltin } from 'node:module'
import { posix } from 'node:path'
import type { Exports } from '../../node/loaded-module.js'
import { callNow } from '../call-now.js'
import { type Fetched, type Mock, type Module, type ModuleState, mocker, type Registry, workerState } from './worker.js'

interface ModuleNode extends ModuleState {
  readonly id: string
  readonly url: string
  readonly file: string
  meta: Fetched | undefined
  mockedExports?: Exports
}

interface Runner {
  readonly evaluatedModules: {
    getModuleByUrl(url: string): ModuleNode | undefined
    ensureModule(id: string, url: string): ModuleNode
  }
  readonly evaluator: { readonly env: object; readonly stubs: Readonly<Record<string, Exports>> }
  readonly options: { createImportMeta(file: string): object }
  import(id: string): Promise<Exports>
  fetchModule(url: string, importer: string): Promise<ModuleNode>
  cachedRequest(url: string, node: ModuleNode, callstack: string[]): Promise<Exports>
}

const ownMocker = mocker<{ moduleRunner: Runner; getMockerRegistry(): { get(url: string): Mock | undefined } }>
const runner = () => ownMocker().moduleRunner
const ownState = workerState<{
  environment: { name: string; viteEnvironment?: string }
  /** From Vitest 5: the `define` entries under `import.meta`, by their dotted paths. */
  metaDefines?: Record<string, unknown>
  /** From Vitest 5: what the test file has loaded, if Vitest is recording that. */
  dependencies?: Set<string>
}>

export const moduleRunner: Registry = {
  needs: [
    ...[
      'evaluatedModules.getModuleByUrl',
      'evaluatedModules.ensureModule',
      'evaluator.env',
      'evaluator.stubs',
      'options.createImportMeta',
      'import',
      'fetchModule',
      'cachedRequest',
    ].map((path) => `moduleRunner.${path}`),
    'getMockerRegistry',
  ],

  moduleAt(url, importer, read) {
    const known = runner().evaluatedModules.getModuleByUrl(url)
    // Vitest keeps a record with no code for a module that has a mock.
    const node = known?.meta && !('mockedModule' in known.meta) ? known : fetchNode(url, importer, read)
    ownState().dependencies?.add(node.id)
    return { id: node.id, file: node.file, fetched: node.meta as Fetched, state: node }
  },

  mockAt: (url) => ownMocker().getMockerRegistry().get(url),

  mocked({ id, url, type }, make) {
    const holder = runner().evaluatedModules.ensureModule(`mock:${id}`, `mock:${url}`)
    const key = type === 'manual' ? 'exports' : 'mockedExports'
    holder[key] ??= make()
    return holder[key]
  },

  stubFor: (id) => runner().evaluator.stubs[id],

  importMeta(file) {
    const meta = Object.assign(runner().options.createImportMeta(file), { env: runner().evaluator.env })
    for (const [path, value] of Object.entries(ownState().metaDefines ?? {})) setAt(meta, path.split('.'), value)
    return meta
  },

  importFile: (file) => runner().import(file),

  async importLater(specifier, { id, file, state }) {
    const url = specifier.startsWith('.') ? posix.join(posix.dirname((state as ModuleNode).url), specifier) : specifier
    return runner().cachedRequest(url, await runner().fetchModule(url, file), [id])
  },
}

type Reply = { externalize: string } | ({ id: string } & ({ code: string } | { tmp: string }))

function fetchNode(url: string, importer: Module | undefined, read: string | undefined): ModuleNode {
  const { name, viteEnvironment } = ownState().environment
  const reply = isBuiltin(url)
    ? { externalize: url }
    : callNow<Reply>('fetch', [url, importer?.file, viteEnvironment || name], read)
  const id = 'externalize' in reply ? reply.externalize : reply.id
  const meta = { url, ...reply, ...('tmp' in reply && readCached(reply.tmp)), id }
  return Object.assign(runner().evaluatedModules.ensureModule(id, url), { meta })
}

const MAP_MARK = '\n//# vitestSourceMap='

/** With Vitest's own disk cache on, the reply names a file. Vitest 5 puts the source map there after the code. */
function readCached(file: string): { code: string; sourceMap?: string } {
  const text = readFileSync(file, 'utf8')
  const mark = text.lastIndexOf(MAP_MARK)
  return mark < 0 ? { code: text } : { code: text.slice(0, mark), sourceMap: text.slice(mark + MAP_MARK.length) }
}

function setAt(object: object, [key = '', ...rest]: readonly string[], value: unknown): object {
  return Object.assign(object, { [key]: rest.length > 0 ? setAt(Reflect.get(object, key) ?? {}, rest, value) : value })
}
