import { isTypeScript } from '../base/extensions.js'
import { CLOSING, COMMONJS_VARIABLES, CONTEXT, type Compiled, SUPPORT } from './compiled.js'
import { HELPERS } from './engines/native.js'
import { lowerCommonJs } from './lowering/common-js.js'
import { linkageOf, lowerEsModule } from './lowering/es-module.js'
import { adaptCommonJs, adaptEsModule } from './lowering/for-node.js'
import { isBuiltByTsc } from './options.js'
import { outlineOf } from './outline.js'
import type { Plan } from './plan.js'
import type { Settings } from './settings.js'
import { inlineSourceMap, sourceMapUrlIn } from './source-map.js'
import { standardJavaScript } from './standard.js'

/** An engine turns the source into standard JavaScript, and that is turned into a function by way of its syntax tree. */
export function compile(file: string, source: string, settings: Settings, plan: Plan): Compiled {
  const { format, engine, survey, options, mayBeTypes, declarationsUsed } = plan
  const { analysed, edits, isBlank } = standardJavaScript(file, source, settings, plan)
  const { uses } = analysed

  const topLevel = format === 'module' ? lowerEsModule(analysed, edits) : lowerCommonJs(analysed, edits)
  const helpers = engine === 'native' && uses.references.some(({ name }) => name === HELPERS)
  const parameters = [CONTEXT, ...variablesOf(file, settings, plan)]
  // The parentheses tell V8 that both functions will run, so that it parses the file once.
  const opening = `return (function (${parameters}) { ${helpers ? `const ${HELPERS} = ${CONTEXT}.helpers;` : ''} return (${topLevel}`
  // It shares the first line with the code, so that no line moves.
  edits.close(0, opening)
  const { code, mappings } = edits.apply()
  return {
    ...outlineOf(analysed, format),
    code: code + CLOSING + inlineSourceMap(file, mappings),
    bodyStart: opening.length,
    linkage: format === 'module' ? { ...linkageOf(analysed), mayBeTypes } : undefined,
    declarationsUsed,
    emitsMetadata: (options.emitDecoratorMetadata && survey.hasDecorators) || undefined,
    isBlank: isBlank || undefined,
    makesCode: uses.makesCode || undefined,
    ownSourceMap: sourceMapUrlIn(plan.parsed),
  }
}

/** The form for Node: the standard JavaScript with its source map, and next to nothing else. */
export function compileForNode(file: string, source: string, settings: Settings, plan: Plan): Compiled {
  const { format, engine, survey, options, mayBeTypes, declarationsUsed } = plan
  const { analysed, edits, isBlank } = standardJavaScript(file, source, settings, plan)
  const { uses } = analysed

  const [before, after] =
    format === 'module'
      ? [adaptEsModule(analysed, variablesOf(file, settings, plan), mayBeTypes, edits), '']
      : adaptCommonJs(analysed, edits)
  const facts = {
    ...outlineOf(analysed, format),
    declarationsUsed,
    isBlank: isBlank || undefined,
    importsLater: uses.importForms.some(({ node }) => node.type === 'ImportExpression') || undefined,
  }
  if (engine === 'none' && before === '' && format === (settings.declared ?? format)) return { ...facts, code: '' }
  edits.close(0, before)
  const { code, mappings } = edits.apply()
  const emitsMetadata = options.emitDecoratorMetadata && survey.hasDecorators
  const check = emitsMetadata ? `;${SUPPORT}.warnIfMetadataIsLost(${JSON.stringify(file)});` : ''
  const bodyStart = after ? before.length : undefined
  return { ...facts, bodyStart, code: `${code}${after}\n${check}${inlineSourceMap(file, mappings)}` }
}

/**
 * The variables of CommonJS that an ES module gets. Node gives it none, but tsx and bundlers do. So it gets them where
 * one of those may run it in production.
 */
function variablesOf(file: string, settings: Settings, { format, survey, engine, options }: Plan): readonly string[] {
  if (format === 'commonjs') return []
  const isRunByNode = isTypeScript(file) ? isBuiltByTsc(file, format, settings) : !settings.declared
  if (settings.declared !== 'module' && (settings.fromSource || !isRunByNode)) return COMMONJS_VARIABLES
  const makesRequire = engine === 'tsc' && options.module.startsWith('node')
  return survey.importsByRequire && !makesRequire ? [`${CONTEXT}Exports`, 'require'] : []
}
