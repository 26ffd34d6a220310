// A faster way to plan the most common file: an ES module that has nothing but types to take out. `planFor` builds the
// syntax tree of the source, which doubles the time of a compile. Here oxc compiles first, and the tree of its output,
// which is needed anyway, shows whether oxc was the right engine.
import type { Node } from 'oxc-parser'
import { isTypeScript } from '../base/extensions.js'
import { tableFor } from './declarations/files.js'
import { Inquiry } from './declarations/inquiry.js'
import { compileIfPlain, HELPERS } from './engines/native.js'
import { optionsFor } from './options.js'
import { analyse } from './outline.js'
import { declarationsUsedBy, optionsWantTsc, type Plan, usesConstEnums } from './plan.js'
import type { Settings } from './settings.js'
import { emptySurvey, noteVariable, surveyOf } from './survey.js'
import { checkDepth } from './syntax/depth.js'
import { languageOf, parse } from './syntax/parse.js'
import { stringValue } from './syntax/walk.js'

/** The plan that `planFor` would make. Gives nothing if only the tree of the source could tell. */
export function quickPlanFor(file: string, text: string, settings: Settings): Plan | undefined {
  if (settings.declared !== 'module' || !isTypeScript(file) || text.includes('export import')) return undefined
  const options = optionsFor(file, text, 'module', settings)
  checkDepth(file, text, languageOf(file))
  const standard = hasOnlyPlainEnums(text) ? compileIfPlain(file, text, options) : undefined
  const parsed = standard && parse(standard.code, 'js', true)
  if (!standard || !parsed || parsed.error) return undefined

  const analysed = analyse(standard.code, parsed)
  const { program, records, uses } = analysed
  const needsSource = ({ name }: { name: string }) => name === HELPERS || name === 'require' || name === 'module'
  if (uses.hasDecorators || uses.references.some(needsSource)) return undefined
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
  return { ...plan, format: 'module', engine: 'native', done: { standard, analysed } }
}

/** Whether tsc might drop this import or export, as it does when the name turns out to be a type. */
function mayBeErased(statement: Node): boolean {
  if (statement.type === 'ExportDefaultDeclaration') return statement.declaration.type === 'Identifier'
  const hasSource =
    statement.type === 'ImportDeclaration' || (statement.type === 'ExportNamedDeclaration' && statement.source)
  return Boolean(hasSource && (statement.specifiers.length === 0 || ('phase' in statement && statement.phase)))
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
