// What passes between the plugin, in Vitest's main process, and the setup file, in its workers.

/** The name under which the plugin provides a `Provided`. */
export const PROVIDED = 'typewerk.plugin'

export interface Provided {
  readonly address: string
  readonly version: string
  /** Vitest's own directory of code. */
  readonly distPath: string
}

/** One of the calls that Vitest's workers make themselves. */
export interface Call {
  readonly method: 'fetch' | 'resolveId'
  /** JSON has `null` for one that is left out. */
  readonly args: ReadonlyArray<string | null | undefined>
  /** The managed file whose read has led to the call, and the test file that is running. */
  readonly read?: { readonly file: string; readonly by: string | undefined } | undefined
}
