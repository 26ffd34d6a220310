import { isBlankScript } from '../base/text/blank-script.js'
import { lineStarts, syntaxErrorAt } from '../base/text/code-frame.js'
import { compileNatively } from './engines/native.js'
import { compileWithTsc } from './engines/tsc.js'
import { lowerDecorators } from './lowering/decorators.js'
import { qualifyNamespaceMembers } from './lowering/namespaces.js'
import { analyse } from './outline.js'
import type { Plan } from './plan.js'
import type { InstalledTypeScript } from './project/typescript.js'
import type { Settings } from './settings.js'
import { locatorFor, sourceMapTo } from './source-map.js'
import { Edits, type Mapped } from './syntax/edits.js'
import { offsetOf, type Parsed, parse } from './syntax/parse.js'

/** Compiles a source to standard JavaScript, with the engine that its plan names, and parses the result. */
export function runEngine(file: string, source: string, settings: Settings, plan: Plan): NonNullable<Plan['done']> {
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
    // With `module: es*` tsc would drop `import x = require()`. With `preserve` it writes the `require`.
    const module = survey.importsByRequire && options.module.startsWith('es') ? 'preserve' : options.module
    return compileWithTsc(file, text, { ...options, module }, { typescript, inquiry, source })
  }
  const prepared = survey.wantsTsc ? qualifyNamespaceMembers(text, plan.parsed.program) : text
  const native = compileNatively(file, prepared, format, options, source)
  if (!survey.hasDecorators) return native
  return lowerDecorators(native, parseOutput(file, source, native, format === 'module').program)
}

/** Whether tsc would leave the file empty because its only values are const enums. We keep those, so that they can be read. */
export function hasOnlyConstEnums(file: string, settings: Settings, plan: Plan): boolean {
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
  const position =
    (mappings && locatorFor(file, sourceMapTo(file, mappings))(compiled.line, compiled.column)) || compiled
  throw syntaxErrorAt({ ...position, file }, source, parsed.error?.message ?? 'import phases are not supported')
}
