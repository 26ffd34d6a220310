// What every known Vitest has in a worker. Nothing in this folder is public, and test/runners/vitest.test.js pins it.
import type { Exports } from '../../node/loaded-module.js'
import { PROVIDED, type Provided } from '../protocol.js'

export interface Inlined {
  readonly code: string
}

/** A module as the server sends it: compiled, or left to Node. */
export type Fetched = Inlined | { readonly externalize: string }

/** Vitest's record of a module. */
export interface ModuleState {
  readonly importers: Set<string>
  readonly imports: Set<string>
  exports: Exports | undefined
  promise: Promise<unknown> | undefined
  evaluated: boolean
}

export interface Module {
  readonly id: string
  readonly file: string
  readonly fetched: Fetched
  readonly state: ModuleState
}

export interface ManualMock {
  readonly type: 'manual'
  cache: unknown
  factory(): unknown
}

export type Mock = { readonly id: string; readonly url: string; readonly raw: string } & (
  | ManualMock
  | { readonly type: 'redirect'; readonly redirect: string }
  | { readonly type: 'automock' | 'autospy' }
)

/** Vitest's modules and mocks, whichever of its two module systems keeps them. */
export interface Registry {
  /** The private members that it uses, as dotted paths from the mocker. */
  readonly needs: readonly string[]
  /** The module at a URL, with its code. Nothing is evaluated. `read` is its file, if it is a managed one. */
  moduleAt(url: string, importer?: Module, read?: string): Module
  /** Needs no code, since a factory may stand for a module that is broken or does not exist. */
  mockAt(url: string, importer?: Module): Mock | undefined
  /** What Vitest has made of a mock, or else what `make` gives, which the test's own import then gets too. */
  mocked(mock: Mock, make: () => Exports): Exports
  /** Vitest's stub for a module that only a browser has, such as `/@vite/client`. */
  stubFor(id: string): Exports | undefined
  importMeta(file: string): object
  importFile(file: string): Promise<unknown>
  /** As `import()` in `importer`. */
  importLater(specifier: string, importer: Module): Promise<Exports>
}

interface Mocker {
  getDependencyMock(id: string): Mock | undefined
  mockObject(original: object, into: object, type: string): Exports
}

interface WorkerState {
  readonly filepath: string | undefined
  readonly config: { readonly pool: string; readonly deps: { readonly interopDefault?: boolean } }
  readonly providedContext: Readonly<Record<string, unknown>>
  readonly moduleExecutionInfo: Map<string, { startOffset: number; duration: number; selfTime: number }>
}

/** Gives a promise only if the factory does. Before Vitest 4.1, the mock's own `resolve` gives one for any factory. */
export function runFactory(mock: ManualMock): unknown {
  const keep = (exports: unknown) => {
    mock.cache ??= exports
    return mock.cache
  }
  const made = mock.cache ?? mock.factory()
  return made instanceof Promise ? made.then(keep) : keep(made)
}

export const MOCKER_NEEDS = ['getDependencyMock', 'mockObject']
export const STATE_NEEDS = ['config.deps', 'environment', 'moduleExecutionInfo']

// Read at each use: without isolation, one process serves many test files, each with a state of its own.
export const mocker = <More = unknown>(): Mocker & More => Reflect.get(globalThis, '__vitest_mocker__')
export const workerState = <More = unknown>(): WorkerState & More => Reflect.get(globalThis, '__vitest_worker__')
export const provided = () => workerState().providedContext[PROVIDED] as Provided
