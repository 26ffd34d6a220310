/** What compilers write for a file of types alone, without its spaces, and with one kind of quote. */
const FILLER = [';', 'export{}', '"usestrict"', 'Object.defineProperty(exports,"__esModule",{value:true})']
/** What `verbatimModuleSyntax` leaves of `import { type Id } from './id.js'`. */
const EMPTY_IMPORTS = ['import{}from"', 'from"']

/**
 * Whether JavaScript has only comments and filler. It must work in production, which loads no parser. It stops at the
 * first character that can't be filler.
 */
export function isBlankScript(code: string): boolean {
  let statement = ''
  for (let at = 0; at < code.length; at++) {
    const char = code.charAt(at)
    const pair = code.slice(at, at + 2)
    const end = pair === '//' ? '\n' : pair === '/*' && '*/'
    if (end) at = `${code} ${end}`.indexOf(end, at + 2) + end.length - 1
    else statement += char === "'" ? '"' : char.trim()
    const isImport = EMPTY_IMPORTS.includes(statement)
    if (isImport) at = (code + char).indexOf(char, at + 1)
    if (isImport || FILLER.includes(statement)) statement = ''
    else if (![...FILLER, ...EMPTY_IMPORTS].some((known) => known.startsWith(statement))) return false
  }
  return statement === ''
}

const VALUE_DECLARATIONS = ['class', 'function', 'async', 'abstract', 'const', 'default class', 'default function']

/**
 * Whether a line of TypeScript begins as `export class` does, outside a comment. A scan asks of each file whether it has
 * only types, and this spares the usual ones the compiler. If it gives false, nothing is known.
 */
export function plainlyExportsValue(code: string): boolean {
  if (code.includes('const enum') || code.includes('declare ')) return false
  const lines = `\n${code}`
  return VALUE_DECLARATIONS.some((declaration) => {
    const at = lines.indexOf(`\nexport ${declaration} `)
    return at !== -1 && lines.lastIndexOf('/*', at) <= lines.lastIndexOf('*/', at)
  })
}
