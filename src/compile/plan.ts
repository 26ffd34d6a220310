import { isTypeScript, needsCompiler } from '../base/extensions.js'
import { sha256 } from '../base/hash.js'
import { syntaxErrorAtOffset } from '../base/text/code-frame.js'
import type { Format } from '../node/loaded-module.js'
import type { DeclarationsUsed } from './compiled.js'
import { type Erased, eraseTypes } from './declarations/erase.js'
import { tableFor } from './declarations/files.js'
import { Inquiry } from './declarations/inquiry.js'
import type { Analysed } from './lowering/es-module.js'
import { assumedFormat, type Options, optionsFor, yearOf } from './options.js'
import { canEmit } from './project/typescript.js'
import type { Settings } from './settings.js'
import { type Survey, surveyOf } from './survey.js'
import type { Mapped } from './syntax/edits.js'
import { offsetOf, type Parsed, parseSource } from './syntax/parse.js'

/** `native` is oxc, `tsc` is the project's TypeScript, and `none` is for JavaScript that runs as it is written. */
export type Engine = 'none' | 'native' | 'tsc'

/** How one text is to be compiled. Making it costs a parse, and a look at the declarations that the text uses. */
export interface Plan extends Erased {
  readonly parsed: Parsed
  readonly survey: Survey
  readonly format: Format
  readonly options: Options
  readonly engine: Engine
  readonly inquiry: Inquiry
  readonly declarationsUsed: DeclarationsUsed | undefined
  /** What the engine gives, if it has run already. */
  readonly done?: { readonly standard: Mapped; readonly analysed: Analysed }
}

/** Before ES2017, tsc turns `async` into generators and classes into functions. A program can notice, so oxc won't do. */
export function isTooOldForNative({ target }: Options): boolean {
  return yearOf(target) < 2017
}

export function planFor(file: string, text: string, settings: Settings): Plan {
  const parsed = parseSource(file, text, settings.declared === 'module')
  const { error, program } = parsed
  const survey = surveyOf(program)
  const format = formatOf(file, parsed, survey, settings)
  const options = optionsFor(file, text, format, settings)
  const inquiry = new Inquiry(tableFor(file, text, parsed))
  const typed = isTypeScript(file)

  // The parser also reports some of the type checker's complaints, which don't stop tsc from emitting.
  const onlyTscObjects = error?.code?.scope === 'TS' && program.body.length > 0
  const inlinesEnums = typed && !options.isolatedModules && usesConstEnums(survey, inquiry)
  const isBeyondNative =
    survey.wantsTsc ||
    (typed && (format === 'commonjs' || inlinesEnums || onlyTscObjects || isTooOldForNative(options)))
  const usesTsc = isBeyondNative && canEmit(settings.typescript, file)
  const engine = usesTsc ? 'tsc' : needsCompiler(file) || survey.hasNewSyntax ? 'native' : 'none'
  if (error && !(usesTsc && onlyTscObjects)) throw syntaxErrorAtOffset(file, text, offsetOf(error), error.message)

  const described = options.emitDecoratorMetadata ? survey.decoratedTypes : []
  if (usesTsc) for (const path of [...described, ...survey.enumValues]) inquiry.describe(path)
  const isValue = (name: string) => survey.values.has(name) || survey.enumSuspects.some(([first]) => first === name)
  const names = new Set(described.map(([first = '']) => first).filter((name) => !isValue(name)))
  const erased = typed
    ? eraseTypes(text, program, inquiry, options, { names, erase: !usesTsc })
    : { text, mayBeTypes: [] }
  return { ...erased, parsed, survey, format, options, engine, inquiry, declarationsUsed: declarationsUsedBy(inquiry) }
}

function formatOf(file: string, { module }: Parsed, survey: Survey, settings: Settings): Format {
  // Only an ES module can await at its top level.
  if (survey.awaits) return 'module'
  return (
    settings.declared ?? (module.hasModuleSyntax && !survey.assignsExports ? assumedFormat(file, settings) : 'commonjs')
  )
}

/** Whether the file declares a const enum or may read one. tsc writes the values of those in place, and oxc can't. */
export function usesConstEnums(
  { hasConstEnum, enumSuspects, dynamicImports, values }: Survey,
  inquiry: Inquiry,
): boolean {
  const local = dynamicImports.filter((specifier) => specifier.startsWith('.') || specifier.startsWith('#'))
  const suspects = new Map(
    enumSuspects
      .filter(([first = '']) => inquiry.isImported(first) || !values.has(first))
      .map((path) => [path.slice(0, -1).join('.'), path.slice(0, -1)]),
  )
  const kinds = [
    ...[...suspects.values()].map((path) => inquiry.kindOf({ path })),
    ...local.flatMap((specifier) =>
      inquiry.constEnumsIn(specifier).map((name) => inquiry.kindOf({ specifier, path: [name] })),
    ),
  ]
  return hasConstEnum || kinds.includes('constEnum') || kinds.includes('ambient')
}

export function declarationsUsedBy({ files, questions, unresolved, answers }: Inquiry): DeclarationsUsed | undefined {
  if (files.size === 0 && unresolved.size === 0) return undefined
  return {
    files: [...files].map(([file, text]) => [file, sha256(text), questions.get(file)]),
    unresolved: [...unresolved],
    answer: sha256(answers.join('\0')),
  }
}
