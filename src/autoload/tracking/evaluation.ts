import { CircularLoadError, LimitError } from '../../base/errors.js'
import { addDependency } from './dependency-graph.js'
import type { ReloadGroup } from './reload-group.js'

/** The files that are being loaded synchronously, the outermost first. */
const loading: string[] = []
/** The modules that set loaders up or load them eagerly. A cycle through one has a remedy of its own. */
const bootModules = new Set<string>()

export const evaluation = {
  /** The reloadable file whose top level is running. */
  reader: undefined as string | undefined,
  /** Whether there is a reader, or a suspended file. Every read of a name tests this, so it is kept ready. */
  tracking: false,
}

/** Reloadable files that are at a top-level await. There is no telling which of them a later read comes from. */
const suspended = new Map<string, ReloadGroup>()

/** Each is called around every top level. An open Reloader has one, to learn which file has started a leak. */
export const topLevelWrappers = new Set<<T>(reader: string | undefined, run: () => T) => T>()

export function whileLoading<T>(file: string, load: () => T): T {
  loading.push(file)
  try {
    return load()
  } catch (error) {
    throw loading.length === LONG_CHAIN && isStackOverflow(error) ? chainTooLong(file, error) : error
  } finally {
    loading.pop()
  }
}

export function isLoading(file: string): boolean {
  return loading.includes(file)
}

export function filesLoading(): readonly string[] {
  return loading
}

export function isLoadingAny(): boolean {
  return loading.length > 0
}

/** A stack that overflows above this many files has most likely been filled by them. */
const LONG_CHAIN = 50

export function isStackOverflow(error: unknown): boolean {
  return error instanceof RangeError && error.message.includes('call stack')
}

function chainTooLong(file: string, cause: unknown): LimitError {
  return new LimitError(
    `the chain of files that ${loading[0]} loads, by way of ${file}, is too long for the call stack\n` +
      '  The limit is some hundreds of files that each require or read the next. Load a file from its far end first, ' +
      'or raise --stack-size',
    { cause },
  )
}

/** Runs a top level, and takes the names that it reads for dependencies of `reader`. */
export function asReader<T>(reader: string | undefined, run: () => T): T {
  const outer = evaluation.reader
  setReader(reader)
  try {
    return [...topLevelWrappers].reduce((inner, wrap) => () => wrap(reader, inner), run)()
  } finally {
    setReader(outer)
  }
}

/** With no group, the file has finished. */
export function setSuspended(reader: string, group: ReloadGroup | undefined): void {
  if (group) suspended.set(reader, group)
  else suspended.delete(reader)
  setReader(evaluation.reader)
}

function setReader(reader: string | undefined): void {
  evaluation.reader = reader
  evaluation.tracking = reader !== undefined || suspended.size > 0
}

export function noteRead(node: string): void {
  if (evaluation.reader !== undefined) addDependency(evaluation.reader, node)
  else for (const [reader, group] of suspended) if (!group.isInOthersUnit) addDependency(reader, node)
}

export function markBootModule(file: string | undefined): void {
  if (file !== undefined) bootModules.add(file)
}

const PLAIN_REMEDY = 'Move one of these reads or imports into a function, or move what they share to a third file'

export const BOOT_REMEDY = `A managed file imports the module that is loading it. Split that module in two:
    // app.ts: managed files may import this
    export const loader = new Loader().pushDir(new URL('./app', import.meta.url))
    export const App = loader.setup()
    // server.ts: nothing imports this
    import { App, loader } from './app.js'
    loader.eagerLoad() // or: await loader.preload()`

/** The error for reaching `file` while it is being evaluated, by way of the files in `through`. */
export function circularLoad(file: string, through: readonly string[] = [], remedy?: string): CircularLoadError {
  const steps = [file, ...loading.slice(loading.indexOf(file) + 1), ...through]
  const chain = steps.filter((step, index) => index === 0 || (step !== file && step !== steps[index - 1]))
  return new CircularLoadError([...chain, file], remedy ?? (bootModules.has(file) ? BOOT_REMEDY : PLAIN_REMEDY))
}
