import type { Link } from '../declarations/inquiry.js'

/** A program for TypeScript that holds one file to compile and the few whose declarations it needs. */
export interface Job {
  readonly file: string
  /** By path, the file itself first. */
  readonly texts: ReadonlyMap<string, string>
  /** What their imports lead to. All others stay unresolved. */
  readonly links: readonly Link[]
  /** As in a tsconfig. */
  readonly compilerOptions: Readonly<Record<string, unknown>>
}

export interface Emitted {
  /** By path. */
  readonly outputs: ReadonlyMap<string, string>
  readonly syntaxError: { readonly offset: number; readonly reason: string } | undefined
}

export type Emitter = (job: Job) => Emitted
