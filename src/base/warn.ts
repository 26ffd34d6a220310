const given = new Set<string>()

/** A warning's `subject` is what it is about, such as a file. Node takes no notice of that option. */
export interface WarningOptions {
  readonly code: string
  readonly subject?: string
}

/** Emits a warning, unless one with the same code and subject has been emitted. */
export function warnOnce(message: string, options: WarningOptions): void {
  const key = `${options.code}\0${options.subject ?? ''}`
  if (given.has(key)) return
  given.add(key)
  process.emitWarning(message, options)
}
