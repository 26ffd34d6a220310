import { isBuiltin } from 'node:module'
import type { Program } from 'oxc-parser'
import { isTypeScript, needsCompiler } from '../base/extensions.js'
import { sha256 } from '../base/hash.js'
import { isInNodeModules } from '../base/paths.js'
import { syntaxErrorAtOffset } from '../base/text/code-frame.js'
import type { Format } from '../node/loaded-module.js'
import { COMMONJS_VARIABLES, type DeclarationsUsed } from './compiled.js'
import { type Erased, eraseTypes } from './declarations/erase.js'
import { tableFor } from './declarations/files.js'
import { globalsFor } from './declarations/globals.js'
import { Inquiry } from './declarations/inquiry.js'
import type { Analysed } from './lowering/es-module.js'
import { type Metadata, metadataFor } from './lowering/metadata.js'
import { isModuleStatement } from './lowering/to-common-js.js'
import { assumedFormat, type Options, optionsFor, yearOf } from './options.js'
import { canEmit } from './project/typescript.js'
import type { Settings } from './settings.js'
import { callsFromStaticField, type Survey, surveyOf } from './survey.js'
import type { Mapped } from './syntax/edits.js'
import { languageOf, offsetOf, type Parsed, parseSource } from './syntax/parse.js'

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
  readonly metadata?: Metadata
  /** What the engine gives, if it has run already. */
  readonly done?: { readonly output: Mapped; readonly analysed: Analysed }
}

/** Whether the options ask for something that oxc doesn't do as tsc does. `program` is the source, or oxc's output. */
export function optionsWantTsc(options: Options, file: string, text: string, program: Program): boolean {
  const year = yearOf(options.target)
  return (
    // tsc then turns classes into functions, or `async` into generators, which a program can notice.
    year < (text.includes('async') ? 2017 : 2015) ||
    (year < 2022 && callsFromStaticField(program)) ||
    (options.importsNotUsedAsValues ?? 'remove').toLowerCase() !== 'remove' ||
    // oxc heeds a comment such as `@jsx h` in places where tsc doesn't, and takes no `@jsxFrag null`.
    (languageOf(file) === 'tsx' && text.includes('@jsx'))
  )
}

/** Whether `toCommonJs` writes what the project's tsc would. Before 5.7, its helpers and its order of exports differ. */
export function canWriteCommonJs(program: Program, { typescript }: Settings): boolean {
  const [major = 6, minor = 0] = typescript?.version.split('.').map(Number) ?? []
  // Whether tsc takes a file without `import` and `export` for a module depends on several options.
  return (major > 5 || (major === 5 && minor >= 7)) && program.body.some(isModuleStatement)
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
  const { emitDecoratorMetadata, experimentalDecorators, strictNullChecks } = options
  const metadata =
    typed && emitDecoratorMetadata && survey.hasDecorators
      ? metadataFor(survey.decoratedClasses, inquiry, strictNullChecks)
      : undefined
  const hasPlainDecorators = typed && experimentalDecorators && !survey.hasRareDecorators && metadata?.isExact !== false
  const isBeyondNative =
    survey.wantsTsc ||
    (survey.hasDecorators && !hasPlainDecorators) ||
    (typed && (inlinesEnums || onlyTscObjects || optionsWantTsc(options, file, text, program))) ||
    (typed && format === 'commonjs' && (survey.wantsTscForCommonJs || !canWriteCommonJs(program, settings)))
  const usesTsc = isBeyondNative && canEmit(settings.typescript, file)
  const mixesFormats = format === 'commonjs' && program.body.some(isModuleStatement)
  const engine = usesTsc ? 'tsc' : needsCompiler(file) || survey.hasNewSyntax || mixesFormats ? 'native' : 'none'
  if (error && !(usesTsc && onlyTscObjects)) throw syntaxErrorAtOffset(file, text, offsetOf(error), error.message)

  inquiry.answers.push(engine, ...(metadata?.insertions.map(({ text }) => text) ?? []))
  if (usesTsc) {
    for (const [scope, path] of metadata?.names ?? []) inquiry.describe(path, scope)
    for (const path of survey.enumValues) inquiry.describe(path)
  }
  const erased = typed ? eraseTypes(text, program, inquiry, options) : { text, mayBeTypes: [] }
  const mayBeTypes = [...erased.mayBeTypes, ...(metadata ? unknownImportsIn(metadata, survey, inquiry) : [])]
  const declarationsUsed = declarationsUsedBy(inquiry)
  return { text: erased.text, mayBeTypes, parsed, survey, format, options, engine, inquiry, metadata, declarationsUsed }
}

/** Metadata reads an import whose declaration was not found, in case it is a class. If it is a type, it is not there. */
function unknownImportsIn({ names }: Metadata, { values }: Survey, inquiry: Inquiry): string[] {
  return names.flatMap(([, [first = '']]) => {
    const imported = values.has(first) ? undefined : inquiry.home.imports.get(first)
    return imported && inquiry.kindOf({ path: [first] }) === 'unknown' ? imported.path : []
  })
}

function formatOf(file: string, { module }: Parsed, survey: Survey, settings: Settings): Format {
  // Only an ES module can await at its top level.
  if (survey.awaits) return 'module'
  return (
    settings.declared ?? (module.hasModuleSyntax && !survey.assignsExports ? assumedFormat(file, settings) : 'commonjs')
  )
}

const NODE_NAMES = new Set([...COMMONJS_VARIABLES, 'arguments'])

/** Whether the file declares a const enum or may read one. tsc writes the values of those in place, and oxc can't. */
export function usesConstEnums(
  { hasConstEnum, enumSuspects, dynamicImports, values }: Survey,
  inquiry: Inquiry,
): boolean {
  const local = dynamicImports.filter((specifier) => specifier.startsWith('.') || specifier.startsWith('#'))
  const mayBeConstEnum = (name: string) => {
    const imported = inquiry.home.imports.get(name)
    // Node has no const enums, and to look into its types for each `Math.PI` or `path.sep` would cost much.
    if (imported) return !isBuiltin(imported.specifier ?? '')
    return !values.has(name) && (inquiry.home.declarations.has(name) || !(name in globalThis || NODE_NAMES.has(name)))
  }
  const suspects = new Map(
    enumSuspects
      .filter(([first = '']) => mayBeConstEnum(first))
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

export function declarationsUsedBy(inquiry: Inquiry): DeclarationsUsed | undefined {
  const { home, questions, answers } = inquiry
  const files = [...inquiry.files].filter(([file]) => !inquiry.isLibrary(file))
  if (files.length + inquiry.unresolved.size + inquiry.globals.size === 0) return undefined
  // Where a package's own imports lead changes only with the package.
  const links = [...inquiry.links.values()].filter(({ importer }) => !isInNodeModules(importer))
  return {
    files: files.map(([file, text]) => [file, sha256(text), questions.get(file)]),
    imports: [
      ...links.map(({ specifier, importer, file }) => [specifier, importer, file] as const),
      ...[...inquiry.unresolved.values()].map((request) => [...request, null] as const),
    ],
    globals: [...inquiry.globals].map((name) => [home.file, name, globalsFor(home.file)?.stamp(name) ?? '']),
    answer: sha256(answers.join('\0')),
  }
}
