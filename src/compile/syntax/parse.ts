import type { Comment, EcmaScriptModule, OxcError, ParserOptions, Program } from 'oxc-parser'
import { isDeclarationFile, isTypeScript, languagePath } from '../../base/extensions.js'
import { onDemand } from '../../base/on-demand.js'
import { checkDepth } from './depth.js'

export type Language = NonNullable<ParserOptions['lang']>

export interface Parsed {
  readonly program: Program
  readonly comments: readonly Comment[]
  readonly module: EcmaScriptModule
  /** The first error. If there is one, the tree may be empty. */
  readonly error: OxcError | undefined
}

export function languageOf(file: string): Language {
  if (!isTypeScript(file)) return 'jsx'
  if (isDeclarationFile(file)) return 'dts'
  return languagePath(file).endsWith('x') ? 'tsx' : 'ts'
}

/** Parses a user's text, however deeply it is nested. Without `isModule`, its syntax decides the format. */
export function parseSource(file: string, text: string, isModule = false): Parsed {
  checkDepth(file, text, languageOf(file))
  return parse(text, languageOf(file), isModule)
}

/** For text whose depth has been checked. Early errors are looked for only in JavaScript. */
export function parse(text: string, lang: Language, isModule: boolean): Parsed {
  const attempt = (sourceType: ParserOptions['sourceType']): Parsed => {
    const options = { lang, sourceType, preserveParens: true, showSemanticErrors: lang.startsWith('js') }
    const result = onDemand('oxc-parser').parseSync('', text, options)
    const { comments, module, errors } = result
    const error = errors.find(({ severity }) => String(severity) === 'Error')
    return {
      comments,
      module,
      error,
      // The tree is built at its first use.
      get program() {
        return result.program
      },
    }
  }
  const first = attempt(isModule ? 'module' : 'unambiguous')
  if (isModule || !first.error) return first
  // CommonJS may return from its top level.
  const second = attempt('commonjs')
  return second.error ? first : second
}

/** Of the places that an error marks, the last is the one at fault: a second declaration, or a missing bracket. */
export function offsetOf({ labels }: Pick<OxcError, 'labels'>): number {
  return Math.max(0, ...labels.map(({ start }) => start))
}
