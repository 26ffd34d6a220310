import { CircularLoadError, LimitError } from '../../base/errors.js'
import { addDependency } from './dependency-graph.js'

/** The files that are being loaded synchronously, the outermost first. */
const loading: string[] = []
/** The modules that set loaders up or load them eagerly. A cycle through one has a remedy of its own. */
const bootModules = new Set<string>()

export const evaluation = {
  /** The reloadable file whose top level is running. */
  reader: undefined as string | undefined,
  /** Reloadable files that are suspended at a top-level await. There is no telling which of them resumed. */
  suspended: new Set<string>(),
  /** Whether either holds a file. Every read of a name tests this, so it is kept ready. */
  tracking: false,
  /** Whoever looks for leaks puts each top level in a context of its own. */
  around: undefined as (<T>(reader: string | undefined, run: () => T) => T) | undefined,
}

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
    return evaluation.around ? evaluation.around(reader, run) : run()
  } finally {
    setReader(outer)
  }
}

export function setSuspended(reader: string, isSuspended: boolean): void {
  if (isSuspended) evaluation.suspended.add(reader)
  else evaluation.suspended.delete(reader)
  setReader(evaluation.reader)
}

function setReader(reader: string | undefined): void {
  evaluation.reader = reader
  evaluation.tracking = reader !== undefined || evaluation.suspended.size > 0
}

export function noteRead(node: string): void {
  if (evaluation.reader !== undefined) addDependency(evaluation.reader, node)
  else for (const reader of evaluation.suspended) addDependency(reader, node)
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
