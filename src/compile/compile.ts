import { isTypeScript } from '../base/extensions.js'
import { isBlankScript } from '../base/text/blank-script.js'
import { syntaxErrorAt } from '../base/text/code-frame.js'
import { CLOSING, COMMONJS_VARIABLES, CONTEXT, type Compiled } from './compiled.js'
import { compileNatively, HELPERS } from './engines/native.js'
import { compileWithTsc } from './engines/tsc.js'
import { type CommonJsStyle, lowerCommonJs } from './lowering/common-js.js'
import { lowerDecorators } from './lowering/decorators.js'
import { type Analysed, linkageOf, lowerEsModule } from './lowering/es-module.js'
import { qualifyNamespaceMembers } from './lowering/namespaces.js'
import { isBuiltByTsc } from './options.js'
import { analyse, outlineOf } from './outline.js'
import type { Plan } from './plan.js'
import type { InstalledTypeScript } from './project/typescript.js'
import type { Settings } from './settings.js'
import { inlineSourceMap, locatorFor, SOURCE_MAP_COMMENT } from './source-map.js'
import { Edits, lineStarts, type Mapped } from './syntax/edits.js'
import { offsetOf, type Parsed, parse } from './syntax/parse.js'

/** An engine turns the source into standard JavaScript, and that is turned into a function by way of its syntax tree. */
export function compile(file: string, source: string, settings: Settings, plan: Plan): Compiled {
  const { format, engine, survey, options, mayBeTypes, declarationsUsed } = plan
  const { standard, analysed } = plan.done ?? runEngine(file, source, settings, plan)
  const { program, uses } = analysed

  const edits = new Edits(standard)
  if (program.hashbang) edits.replace(0, program.hashbang.end, '')
  const topLevel =
    format === 'module' ? lowerEsModule(analysed, edits) : lowerCommonJs(analysed, styleOf(file, plan, analysed), edits)
  const helpers = engine === 'native' && uses.references.some(({ name }) => name === HELPERS)
  const parameters = [CONTEXT, ...variablesOf(file, settings, plan)]
  const { code, mappings } = edits.apply()
  // The parentheses tell V8 that both functions will run, so that it parses the file once.
  const opening = `return (function (${parameters}) { ${helpers ? `const ${HELPERS} = ${CONTEXT}.helpers;` : ''} return (${topLevel}`
  return {
    ...outlineOf(analysed, format),
    code: `${opening}\n${code}${CLOSING}${inlineSourceMap(file, `;${mappings}`)}`,
    linkage: format === 'module' ? { ...linkageOf(analysed), mayBeTypes } : undefined,
    declarationsUsed,
    emitsMetadata: (options.emitDecoratorMetadata && survey.hasDecorators) || undefined,
    isBlank: isBlankScript(standard.code) || hasOnlyConstEnums(file, settings, plan) || undefined,
    makesCode: uses.makesCode || undefined,
    ownSourceMap: plan.parsed.comments
      .findLast(({ value }) => value.startsWith(SOURCE_MAP_COMMENT))
      ?.value.slice(SOURCE_MAP_COMMENT.length)
      .trim(),
  }
}

function runEngine(file: string, source: string, settings: Settings, plan: Plan): NonNullable<Plan['done']> {
  const { format, engine } = plan
  const standard = toJavaScript(file, source, settings, plan)
  const isParsed = engine === 'none' && (format === 'commonjs' || plan.parsed.program.sourceType === 'module')
  const parsed = isParsed ? plan.parsed : parseOutput(file, source, standard, format === 'module')
  return { standard, analysed: analyse(standard.code, parsed) }
}

function toJavaScript(file: string, source: string, settings: Settings, plan: Plan): Mapped {
  const { text, format, engine, survey, options, inquiry } = plan
  if (engine === 'none') return { code: text }
  if (engine === 'tsc') {
    const typescript = settings.typescript as InstalledTypeScript
    // Under the other ES settings, tsc drops `import x = require()`.
    const module = survey.importsByRequire && options.module.startsWith('es') ? 'preserve' : options.module
    return compileWithTsc(file, text, { ...options, module }, { typescript, inquiry, source })
  }
  const prepared = survey.wantsTsc ? qualifyNamespaceMembers(text, plan.parsed.program) : text
  const native = compileNatively(file, prepared, format, options, source)
  if (!survey.hasDecorators) return native
  return lowerDecorators(native, parseOutput(file, source, native, format === 'module').program)
}

/** Here a const enum is an object, but tsc leaves nothing of one that it can inline. */
function hasOnlyConstEnums(file: string, settings: Settings, plan: Plan): boolean {
  const { survey, options, parsed, text } = plan
  if (!survey.hasConstEnum || options.isolatedModules || options.preserveConstEnums) return false
  const edits = new Edits({ code: text })
  for (const statement of parsed.program.body) {
    const node = statement.type === 'ExportNamedDeclaration' ? statement.declaration : statement
    if (node?.type === 'TSEnumDeclaration' && node.const)
      edits.replace(node.start, node.end, `interface ${node.id.name} {}`)
  }
  const { code } = edits.apply()
  return isBlankScript(toJavaScript(file, code, settings, { ...plan, text: code }).code)
}

/** Some early errors, such as a name that is declared twice, show only once the types are gone. */
function parseOutput(file: string, source: string, { code, mappings }: Mapped, isModule: boolean): Parsed {
  const parsed = parse(code, 'js', isModule)
  const deferred = parsed.program.body.find((node) => node.type === 'ImportDeclaration' && node.phase)
  if (!parsed.error && !deferred) return parsed
  const offset = parsed.error ? offsetOf(parsed.error) : (deferred?.start as number)
  const starts = lineStarts(code.slice(0, offset))
  const compiled = { line: starts.length, column: offset - (starts.at(-1) as number) + 1 }
  const position = (mappings === undefined ? undefined : locatorFor(mappings)(compiled)) ?? compiled
  throw syntaxErrorAt({ file, ...position }, source, parsed.error?.message ?? 'import phases are not supported')
}

/** tsc has done all this to its own output. */
function styleOf(file: string, { engine, options, survey }: Plan, { program }: Analysed): CommonJsStyle {
  const isModule = program.body.some(({ type }) => type === 'ImportDeclaration' || type.startsWith('Export'))
  const isOurs = engine === 'native' && isTypeScript(file)
  return {
    strict: isModule || (isOurs && (options.alwaysStrict ?? options.strict ?? false)),
    interop: options.esModuleInterop,
    marksEsModule: isModule && !survey.assignsExports,
    importsByRequire: isOurs && options.module === 'commonjs',
  }
}

/** An ES module has none of CommonJS's variables, unless a tool that gives them may be what runs it in production. */
function variablesOf(file: string, settings: Settings, { format, survey, engine, options }: Plan): readonly string[] {
  if (format === 'commonjs') return []
  const isRunByNode = isTypeScript(file) ? isBuiltByTsc(file, format, settings) : !settings.declared
  if (settings.declared !== 'module' && (settings.fromSource || !isRunByNode)) return COMMONJS_VARIABLES
  const makesRequire = engine === 'tsc' && options.module.startsWith('node')
  return survey.importsByRequire && !makesRequire ? [`${CONTEXT}Exports`, 'require'] : []
}
