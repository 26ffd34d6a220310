import type { Entry } from '../../autoload/tree/entry.js'
import { callsIn, isTypewerk } from '../../base/call-stack.js'
import {
  AsyncModuleError,
  CircularLoadError,
  ConflictError,
  codeOf,
  NameError,
  TypewerkError,
} from '../../base/errors.js'
import { isInNodeModules } from '../../base/paths.js'
import { positionOfSyntaxError, type SourcePosition } from '../../base/text/code-frame.js'
import { describe } from '../terminal.js'

export type Kind =
  | 'invalid-name'
  | 'clash'
  | 'missing-export'
  | 'not-a-namespace'
  | 'unknown-name'
  | 'throws'
  | 'cycle'
  | 'top-level-await'
  | 'stale-import'
  | 'types-imported'
  | 'default-name'
  | 'only-index'
  | 'taken-for-index'
  | 'shadowed'
  | 'not-run'
  | 'unmatched-pattern'
  | 'unused'

export interface Finding {
  readonly kind: Kind
  /** The files or directories concerned. The first is the one to look at. */
  readonly files: readonly string[]
  readonly message: string
  /** For what a file throws or spells: the line in the first file, and the name that was not found. */
  readonly line?: number
  readonly cname?: string
}

/** A finding that keeps an entry from giving its name. */
export interface Fault extends Finding {
  readonly entry: Entry
  /** What was thrown, as text. */
  readonly cause: string
  /** For a missing export: what the file exports instead. */
  readonly exported?: readonly string[]
  /** For a file that was not run: whether an eager load of it would start a program. */
  readonly startsProgram?: boolean
}

/** Whether the finding is about how a file is named or exposed, and not about its code. */
export function isNaming({ kind }: Finding): boolean {
  return ['invalid-name', 'clash', 'missing-export', 'not-a-namespace'].includes(kind)
}

/** For an error that loading `file` ended in. Its first file is the one where it arose, if that is known. */
export function loadFinding(error: unknown, file: string): Finding {
  const message = describe(error)
  if (error instanceof AsyncModuleError) return { kind: 'top-level-await', files: [error.file], message }
  if (error instanceof CircularLoadError) return { kind: 'cycle', files: [...new Set(error.chain)], message }
  if (error instanceof ConflictError) return { kind: 'clash', files: error.paths, message }
  if (error instanceof NameError && error.file) return { kind: 'missing-export', files: [error.file], message }
  if (codeOf(error) === 'TYPEWERK_NOT_A_NAMESPACE') return { kind: 'not-a-namespace', files: [file], message }
  const site = siteOf(error)
  const about =
    error instanceof NameError
      ? { kind: 'unknown-name' as const, cname: error.constantName }
      : { kind: 'throws' as const }
  if (!site) return { ...about, files: [file], message: `${file} fails to load: ${message}` }
  return {
    ...about,
    line: site.line,
    files: [...new Set([site.file, file])],
    message: `${site.file}:${site.line} throws ${message}`,
  }
}

/** The innermost place on the error's stack that is the project's own. */
function siteOf(error: unknown): SourcePosition | undefined {
  if (!(error instanceof Error)) return undefined
  const positions = [positionOfSyntaxError(error), ...callsIn(error).map((call) => call.position)]
  for (const position of positions.filter((each) => each !== undefined)) {
    // Below Typewerk's frames are those of whoever asked for the file, which is not at fault.
    if (isTypewerk(position.file) && !(error instanceof TypewerkError)) return undefined
    if (!isTypewerk(position.file) && !isInNodeModules(position.file)) return position
  }
  return undefined
}
