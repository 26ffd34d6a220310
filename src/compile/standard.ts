import { isTypeScript } from '../base/extensions.js'
import { isBlankScript } from '../base/text/blank-script.js'
import { lineStarts, syntaxErrorAt } from '../base/text/code-frame.js'
import { compileNatively } from './engines/native.js'
import { compileWithTsc } from './engines/tsc.js'
import { lowerDecorators } from './lowering/decorators.js'
import type { Analysed } from './lowering/es-module.js'
import { keepLines } from './lowering/keep-lines.js'
import { withMetadata } from './lowering/metadata.js'
import { qualifyNamespaceMembers } from './lowering/namespaces.js'
import { type CommonJsStyle, toCommonJs } from './lowering/to-common-js.js'
import { analyse } from './outline.js'
import type { Plan } from './plan.js'
import type { InstalledTypeScript } from './project/typescript.js'
import type { Settings } from './settings.js'
import { locatorFor, sourceMapTo } from './source-map.js'
import { Edits, type Mapped } from './syntax/edits.js'
import { languageOf, offsetOf, type Parsed, parse } from './syntax/parse.js'

/** A file as plain Node could run it: an engine's output, once the `edits` are applied. The caller may add its own. */
export interface Standard {
  readonly analysed: Analysed
  readonly edits: Edits
  /** Whether tsc leaves nothing of the file. */
  readonly isBlank: boolean
}

export function standardJavaScript(file: string, source: string, settings: Settings, plan: Plan): Standard {
  const { output, analysed } = plan.done ?? runEngine(file, source, settings, plan)
  const edits = new Edits(output)
  if (output.mappings !== undefined) keepLines(analysed, edits)
  const { hashbang } = analysed.program
  if (hashbang) edits.replace(0, hashbang.end, '')
  const needsConverting = plan.format === 'commonjs' && plan.engine === 'native'
  return {
    analysed: needsConverting ? toCommonJs(analysed, styleOf(file, plan), edits) : analysed,
    edits,
    isBlank: isBlankScript(output.code) || hasOnlyConstEnums(file, settings, plan),
  }
}

/** Compiles with the engine that the plan names, and parses the result. */
function runEngine(file: string, source: string, settings: Settings, plan: Plan): NonNullable<Plan['done']> {
  const { format, engine } = plan
  const output = toJavaScript(file, source, settings, plan)
  const isParsed = engine === 'none' && (format === 'commonjs' || plan.parsed.program.sourceType === 'module')
  const parsed = isParsed ? plan.parsed : parseOutput(file, source, output, format === 'module')
  return { output, analysed: analyse(output.code, parsed) }
}

function styleOf(file: string, { options, survey }: Plan): CommonJsStyle {
  return {
    interop: options.esModuleInterop,
    importsByRequire: isTypeScript(file) && options.module === 'commonjs',
    alwaysStrict: isTypeScript(file) && (options.alwaysStrict ?? options.strict ?? false),
    assignsExports: survey.assignsExports,
  }
}

function toJavaScript(file: string, source: string, settings: Settings, plan: Plan): Mapped {
  const { text, format, engine, survey, options, inquiry, metadata } = plan
  if (engine === 'none') return { code: text }
  if (engine === 'tsc') {
    const typescript = settings.typescript as InstalledTypeScript
    // With `module: es*` tsc would drop `import x = require()`. With `preserve` it writes the `require`.
    const module = survey.importsByRequire && options.module.startsWith('es') ? 'preserve' : options.module
    const context = { typescript, inquiry, source, needsLibrary: metadata !== undefined }
    return compileWithTsc(file, text, { ...options, module }, context)
  }
  const compile = (given: string) => {
    const prepared = survey.wantsTsc
      ? qualifyNamespaceMembers(given, parse(given, languageOf(file), false).program)
      : given
    return compileNatively(file, prepared, format, options, source)
  }
  const native = metadata ? withMetadata(text, metadata, compile) : compile(text)
  // oxc has lowered the decorators of `experimentalDecorators`, but never an `accessor`.
  if (!survey.hasDecorators || (options.experimentalDecorators && !survey.wantsTsc)) return native
  return lowerDecorators(native, parseOutput(file, source, native, format === 'module').program)
}

/** Whether tsc would leave the file empty because its only values are const enums. We keep those, so that they can be read. */
function hasOnlyConstEnums(file: string, settings: Settings, plan: Plan): boolean {
  const { survey, options, parsed, text } = plan
  if (!survey.hasConstEnum || survey.hasDecorators || options.isolatedModules || options.preserveConstEnums)
    return false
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
  const position =
    (mappings && locatorFor(file, sourceMapTo(file, mappings))(compiled.line, compiled.column)) || compiled
  throw syntaxErrorAt({ ...position, file }, source, parsed.error?.message ?? 'import phases are not supported')
}
