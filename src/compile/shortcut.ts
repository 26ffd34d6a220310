// A faster way to plan the most common file: a module that has nothing but types to take out. `planFor` builds the
// syntax tree of the source, which doubles the time of a compile. Here oxc compiles first, and the tree of its output,
// which is needed anyway, shows whether oxc was the right engine.

import type { Node, VariableDeclarator } from 'oxc-parser'
import { isTypeScript } from '../base/extensions.js'
import { tableFor } from './declarations/files.js'
import { Inquiry } from './declarations/inquiry.js'
import { compileIfPlain, HELPERS } from './engines/native.js'
import type { Analysed } from './lowering/es-module.js'
import { isModuleStatement } from './lowering/to-common-js.js'
import { assumedFormat, optionsFor } from './options.js'
import { analyse } from './outline.js'
import { canWriteCommonJs, declarationsUsedBy, optionsWantTsc, type Plan, usesConstEnums } from './plan.js'
import type { Settings } from './settings.js'
import { emptySurvey, noteVariable, surveyOf } from './survey.js'
import { checkDepth } from './syntax/depth.js'
import { languageOf, parse } from './syntax/parse.js'
import { hasSource, stringValue } from './syntax/walk.js'

// These patterns match too much rather than too little. A match only means that the source is parsed.
/** An `@` that is not in `'@scope/name'`, an address, or a comment's `* @param`. */
const MAY_BE_DECORATOR = /(?<!['"\w]|\* |\/\/ )@/
/** A name as in `(send as any)(`, `send!(` and `(<any>send)(`. */
const MAY_BE_CAST = /(?<![\w$])([\w$]+)(?:\s+(?:as|satisfies)\s|!|\s*\)[(<?!)])/g

/** The plan that `planFor` would make. Gives nothing if only the tree of the source could tell. */
export function quickPlanFor(file: string, text: string, settings: Settings): Plan | undefined {
  if (!isTypeScript(file) || text.includes('export import')) return undefined
  const format = settings.declared ?? assumedFormat(file, settings)
  const options = optionsFor(file, text, format, settings)
  // oxc drops some experimental decorators, which leaves no trace of them in its output.
  if (options.experimentalDecorators && MAY_BE_DECORATOR.test(text)) return undefined
  checkDepth(file, text, languageOf(file))
  // With `commonjs`, oxc adds no `export {}` to a script.
  const output = hasOnlyPlainEnums(text) && compileIfPlain(file, text, settings.declared ?? 'commonjs', options)
  const parsed = output && parse(output.code, 'js', true)
  if (!output || !parsed || parsed.error) return undefined

  const analysed = analyse(output.code, parsed)
  const { program, records, uses } = analysed
  const needsSource = ({ name }: { name: string }) => name === HELPERS || name === 'require' || name === 'module'
  if (uses.hasDecorators || uses.references.some(needsSource)) return undefined
  if (!settings.declared && !program.body.some(isModuleStatement)) return undefined
  if (format === 'commonjs' && (!canWriteCommonJs(program, settings) || mayDifferAsCommonJs(text, analysed)))
    return undefined
  if (optionsWantTsc(options, file, text, program)) return undefined
  if (records.indirectExports.length > 0 || program.body.some(mayBeErased)) return undefined

  const survey = emptySurvey()
  const inquiry = new Inquiry(tableFor(file, text, parsed))
  if (!options.isolatedModules) {
    for (const { name, place } of uses.references) if (!uses.declared.has(name)) noteVariable(name, place, survey)
    for (const { node } of uses.importForms) survey.dynamicImports.push(stringValue(Reflect.get(node, 'source')) ?? '')
    if (usesConstEnums(survey, inquiry)) return undefined
  }
  const plan = { text, mayBeTypes: [], parsed, survey, options, inquiry, declarationsUsed: declarationsUsedBy(inquiry) }
  return { ...plan, format, engine: 'native', done: { output, analysed } }
}

/** Whether the source may have what `Survey#wantsTscForCommonJs` is for, or can't be CommonJS at all. */
function mayDifferAsCommonJs(text: string, { program, uses, records }: Analysed): boolean {
  const exported = program.body.flatMap((statement) => {
    const node = statement.type === 'ExportNamedDeclaration' ? statement.declaration : undefined
    return node?.type === 'VariableDeclaration' ? node.declarations : []
  })
  // oxc keeps the parentheses that a cast needs around an arrow function. Of other casts it leaves nothing.
  const mayHaveHadCast = ({ init }: VariableDeclarator) =>
    init?.type === 'FunctionExpression' || init?.type === 'ClassExpression'
  const cast = new Set([...text.matchAll(MAY_BE_CAST)].map(([, name]) => name))
  return (
    uses.awaits ||
    exported.some((variable) => variable.id.type !== 'Identifier' || mayHaveHadCast(variable)) ||
    uses.references.some(({ name, place }) => place.key === 'callee' && records.imports.has(name) && cast.has(name))
  )
}

/** Whether tsc might drop this import or export, as it does when the name turns out to be a type. */
function mayBeErased(statement: Node): boolean {
  if (statement.type === 'ExportDefaultDeclaration') return statement.declaration.type === 'Identifier'
  return Boolean(
    hasSource(statement) && (statement.specifiers.length === 0 || ('phase' in statement && statement.phase)),
  )
}

/** The output doesn't show what an enum was made of. So we parse just the text from each `enum` to the next `}`. */
function hasOnlyPlainEnums(text: string): boolean {
  const pieces: string[] = []
  for (let at = text.indexOf('enum'); at !== -1; at = text.indexOf('enum', at + 1)) {
    // As in `enumerable` and `z.enum(`.
    if ((text[at + 'enum'.length] ?? '') > ' ' && text[at + 'enum'.length] !== '/') continue
    if (text.slice(text.lastIndexOf('\n', at) + 1, at).includes('const')) return false
    pieces.push(text.slice(at, text.indexOf('}', at) + 1))
  }
  const enums = pieces.join('\n')
  if (enums === '') return true
  const { program, error } = parse(enums, 'ts', true)
  return !error && program.body.length === pieces.length && !surveyOf(program).wantsTsc
}
