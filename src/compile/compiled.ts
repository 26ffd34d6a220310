import type { Format } from '../node/loaded-module.js'

/** The variable through which compiled code reaches the runner. See `ModuleContext`. */
export const CONTEXT = '__tw'

/** Code that Node runs finds Typewerk's helpers under this key of `globalThis`. See run/hooks/support.ts. */
export const SUPPORT_KEY = 'typewerk.support'
export const SUPPORT = `globalThis[Symbol.for('${SUPPORT_KEY}')]`

export const COMMONJS_VARIABLES = ['exports', 'require', 'module', '__filename', '__dirname']

export type Attributes = Readonly<Record<string, string>>

export interface Request {
  readonly specifier: string
  readonly attributes?: Attributes
}

/** An export of the module at an index of `requests`. `null` stands for its namespace. */
export type Imported = readonly [request: number, name: string | null]

/** What an ES module imports and exports: the entries of the specification's Source Text Module Record. */
export interface Linkage {
  /** The imported variables. The code refers to each by its index here. */
  readonly imports: readonly Imported[]
  /** Each has an index into the getters that the code passes to `link`. */
  readonly localExports: ReadonlyArray<readonly [exported: string, variable: number]>
  readonly indirectExports: ReadonlyArray<readonly [exported: string, ...from: Imported]>
  readonly starExports: readonly number[]
  /** The exported variables that its functions assign to, by the same index. */
  readonly reassigned: readonly number[]
  /** Imported names that may be types, since their declarations were not found. They may be missing. */
  readonly mayBeTypes?: readonly string[]
}

/** What can be known of a file without running it. */
export interface Outline {
  readonly format: Format
  /** In order: what it imports, or what it requires at its top level. */
  readonly requests: readonly Request[]
  /** What it requires inside functions. */
  readonly laterRequests: readonly string[]
  readonly awaits: boolean
  /** The properties and globals that its top level reads, joined by spaces. Some may be names of a namespace. */
  readonly namesAtOnce: string
  /** Those that only its functions read. */
  readonly namesLater: string
}

/** The other files whose declarations the code depends on, such as that of an imported const enum. */
export interface DeclarationsUsed {
  readonly files: ReadonlyArray<readonly [file: string, textHash: string, questions?: readonly Question[] | null]>
  /** The imports that were followed, each with the file of types that it led to, if any. */
  readonly imports: ReadonlyArray<readonly [specifier: string, importer: string, types: string | null]>
  /** For globals that may yet be declared elsewhere. See `Globals#stamp`. */
  readonly globals: ReadonlyArray<readonly [user: string, name: string | null, stamp: string]>
  /** A hash of the declarations that were used. An edit that leaves it the same needs no new compile. */
  readonly answer: string
}

/** A file in the form that the runner evaluates. It is plain data, and the compile cache stores it. */
export interface Compiled extends Outline {
  /**
   * A function body that returns `(context, ...commonJsVariables) => topLevel` and ends in its source map. An ES
   * module's `topLevel` is a generator: its first step declares imports and exports, its second evaluates.
   * In the form for Node it is the file as Node is to run it, or empty for JavaScript that Node can run as written.
   */
  readonly code: string
  /** Where the file's own code begins in `code`, after the functions that are opened around it. */
  readonly bodyStart?: number
  readonly linkage?: Linkage
  /** Only in the form for Node: whether it leaves an `import()` to Node. */
  readonly importsLater?: boolean
  readonly declarationsUsed?: DeclarationsUsed
  readonly emitsMetadata?: boolean
  /** Whether nothing is left of it once its types are gone. */
  readonly isBlank?: boolean
  /** Whether it uses `eval` or `new Function`. In such code `import()` works only if Node has compiled the file. */
  readonly makesCode?: boolean
  /** The URL in the source's own `sourceMappingURL` comment. */
  readonly ownSourceMap?: string
}

/** What closes the functions that the first line of the code opens. */
export const CLOSING = '\n}) })\n'

export function bodyOf({ code, bodyStart }: Compiled): string {
  return bodyStart === undefined ? code : code.slice(bodyStart, code.lastIndexOf(CLOSING))
}

/** An export of a file, and whether it was a value or a type. An edit that changes no such answer needs no compile. */
export type Question = readonly [path: readonly string[], kind: 'value' | 'type']
