// Turns the TypeScript that is typed at the console into the JavaScript that Node's REPL takes.
import { join } from 'node:path'
import type { ImportDeclaration, Node } from 'oxc-parser'
import { CONTEXT } from '../../compile/compiled.js'
import { compileNatively } from '../../compile/engines/native.js'
import { lowerDecorators } from '../../compile/lowering/decorators.js'
import { type Options, optionsFor } from '../../compile/options.js'
import { settingsFor } from '../../compile/settings.js'
import { Edits, literal } from '../../compile/syntax/edits.js'
import { parse, parseSource } from '../../compile/syntax/parse.js'
import { declarationIn, nameOf, walk } from '../../compile/syntax/walk.js'

/** Stands for the keyword of `import()`. See `supportGlobals`. */
const IMPORT = `${CONTEXT}.importer((specifier, options) => import(specifier, options))`

/**
 * oxc takes `<T>(a: T,` and `f<{ a: T;` for comparisons while they are open, and so finds a fault before their end.
 * Such input is incomplete if one of these endings mends it.
 */
const GENERIC_ENDINGS = [') => {}', '}>()']

/** The input may be continued on the next line. */
export class IncompleteInput extends SyntaxError {}

/** The input gets the compiler options of a file in `directory`, so a class is as it would be there. */
export function inputCompiler(directory: string): (input: string) => string {
  const file = join(directory, 'console.ts')
  const options: Options = {
    ...optionsFor(file, '', 'module', settingsFor(file)),
    // An import that this line doesn't use is meant for a later one.
    verbatimModuleSyntax: true,
  }
  return (input) => {
    const source = withoutAmbiguity(file, input)
    const native = compileNatively(file, source, 'module', options, source)
    return asScript(lowerDecorators(native, parse(native.code, 'js', true).program).code)
  }
}

/** `{ a: 1 }` is an object here, as in Node's REPL, unless it can only be a block. Input with a fault throws. */
function withoutAmbiguity(file: string, input: string): string {
  const mayBeObject = input.trimStart().startsWith('{') && !input.trimEnd().endsWith(';')
  if (mayBeObject && !faultIn(file, `(${input})`)) return `(${input})`
  const fault = faultIn(file, input)
  if (!fault) return input
  const continued = [...(mayBeObject ? [`(${input}`] : []), ...GENERIC_ENDINGS.map((ending) => `${input}${ending}\n`)]
  const mayGoOn = continued.map((text) => faultIn(file, text)).some((next) => !next || next instanceof IncompleteInput)
  throw mayGoOn ? new IncompleteInput(fault.message) : fault
}

function faultIn(file: string, input: string): SyntaxError | undefined {
  // The input ends with a line break. An open string stops there, while an open template or comment takes the space too.
  const text = `${input} `
  const { error } = parseSource(file, text, true)
  if (!error) return undefined
  const reachesEnd = error.labels.some(({ end }) => end >= text.length)
  const lacksCatch =
    error.message.startsWith('Missing catch') && error.labels.some(({ end }) => end === input.trimEnd().length)
  return reachesEnd || lacksCatch ? new IncompleteInput(error.message) : new SyntaxError(error.message)
}

/**
 * Each declaration becomes a `var`. So a line such as `const user = new App.User()` can be entered again, after a
 * reload or after it has thrown. An import becomes an `await import()`, and `export` is dropped from pasted code.
 */
function asScript(code: string): string {
  const edits = new Edits({ code })
  const { program } = parse(code, 'js', true)
  walk(program, undefined, ({ node }) => {
    if (node.type === 'ImportExpression') edits.replace(node.start, node.start + 'import'.length, IMPORT)
    return true
  })
  for (const statement of program.body) {
    const node = declarationIn(statement)
    if (node.type === 'ImportDeclaration') edits.replace(node.start, node.end, dynamicImportFor(node))
    else if (node.type === 'ExportNamedDeclaration' || node.type === 'ExportAllDeclaration')
      edits.replace(node.start, node.end, '')
    else {
      if (node !== statement) edits.replace(statement.start, node.start, '')
      declareAsVar(node, edits)
    }
  }
  return `${edits.apply().code.trim()}\n`
}

function declareAsVar(node: Node, edits: Edits): void {
  if (node.type === 'ClassDeclaration' && node.id) edits.wrap(node, `var ${node.id.name} = `, ';')
  if (node.type !== 'VariableDeclaration' || (node.kind !== 'const' && node.kind !== 'let')) return
  edits.replace(node.start, node.start + node.kind.length, 'var')
  for (const { init, end } of node.declarations) if (!init) edits.close(end, ' = undefined')
}

function dynamicImportFor({ source, specifiers, attributes }: ImportDeclaration): string {
  const pairs = attributes.map(({ key, value }) => `${literal(nameOf(key))}: ${literal(value.value)}`)
  const module = `await ${IMPORT}(${literal(source.value)}${pairs.length > 0 ? `, { with: { ${pairs} } }` : ''})`
  const declarations = specifiers.map((specifier) => {
    const { name } = specifier.local
    if (specifier.type === 'ImportNamespaceSpecifier') return `var ${name} = ${module};`
    const exported = specifier.type === 'ImportSpecifier' ? nameOf(specifier.imported) : 'default'
    return `var { ${literal(exported)}: ${name} } = ${module};`
  })
  return declarations.join(' ') || `void (${module});`
}
