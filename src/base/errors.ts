/** The base of every error that Typewerk raises. `code` is stable; the message says what to do next. */
export class TypewerkError extends Error {
  override name = 'TypewerkError'
  readonly code: string

  constructor(code: string, message: string, options?: { cause?: unknown }) {
    super(message, options)
    this.code = code
  }
}

/** A name is not what the convention needs: an export is missing, or a name is invalid or unknown. */
export class NameError extends TypewerkError {
  override name = 'NameError'
  readonly constantName: string
  readonly cpath: string
  /** The file or directory at fault. There is none for a name that no file defines. */
  readonly file: string | undefined

  constructor(message: string, details: { constantName: string; cpath: string; file?: string }) {
    super('TYPEWERK_NAME', message)
    this.constantName = details.constantName
    this.cpath = details.cpath
    this.file = details.file
  }
}

export class SetupRequiredError extends TypewerkError {
  override name = 'SetupRequiredError'

  constructor(method: string) {
    super('TYPEWERK_SETUP_REQUIRED', `${method}() needs a loader that is set up\n  Call loader.setup() first`)
  }
}

export class ReloadingDisabledError extends TypewerkError {
  override name = 'ReloadingDisabledError'

  constructor() {
    super(
      'TYPEWERK_RELOADING_DISABLED',
      "can't reload, because reloading is off for this loader\n  Call loader.enableReloading() before loader.setup()",
    )
  }
}

/** Two files claim one name, or two loaders one directory. */
export class ConflictError extends TypewerkError {
  override name = 'ConflictError'
  readonly paths: readonly string[]

  constructor(message: string, paths: readonly string[]) {
    super('TYPEWERK_CONFLICT', message)
    this.paths = paths
  }
}

/** A file needs, while it is evaluated, a value that is still waiting for that file. */
export class CircularLoadError extends TypewerkError {
  override name = 'CircularLoadError'
  /** The files of the cycle, in the order they were reached. The first is also the last. */
  readonly chain: readonly string[]

  constructor(chain: readonly string[], remedy: string, options?: { cause?: unknown }) {
    const summary = `${chain.at(-1)} is needed before it has finished loading`
    super('TYPEWERK_CIRCULAR_LOAD', `${summary}\n    ${chain.join('\n    -> ')}\n  ${remedy}`, options)
    this.chain = chain
  }
}

/** A synchronous read reached top-level await. */
export class AsyncModuleError extends TypewerkError {
  override name = 'AsyncModuleError'
  /** The file that awaits. */
  readonly file: string

  constructor(file: string, neededBy: string) {
    const subject = file === neededBy ? 'it' : `${neededBy}, which imports it,`
    super(
      'TYPEWERK_ASYNC_MODULE',
      `${file} uses top-level await, so ${subject} can't be loaded synchronously\n` +
        `  Before the first read, call: await loader.preload(${quote(file)})`,
    )
    this.file = file
  }
}

export class AutoloadDisabledError extends TypewerkError {
  override name = 'AutoloadDisabledError'

  constructor(action: string) {
    super(
      'TYPEWERK_AUTOLOAD_DISABLED',
      `can't ${action}, because eagerLoad({ seal: true }) has sealed the loader\n` +
        '  Load what you need before sealing, add force: true to load excluded files, or leave seal out',
    )
  }
}

export class LimitError extends TypewerkError {
  override name = 'LimitError'

  constructor(message: string, options?: { cause?: unknown }) {
    super('TYPEWERK_LIMIT', message, options)
  }
}

/** `text` as a JavaScript string literal, for remedies that are meant to be pasted. */
export function quote(text: string): string {
  return `'${JSON.stringify(text).slice(1, -1).replaceAll('\\"', '"').replaceAll("'", "\\'")}'`
}

/** The `code` of a thrown value, if it has one. */
export function codeOf(error: unknown): unknown {
  return (error as { code?: unknown } | null | undefined)?.code
}
