/** What compilers write for a file of types alone, without its spaces, and with one kind of quote. */
const FILLER = [';', 'export{}', '"usestrict"', 'Object.defineProperty(exports,"__esModule",{value:true})']
/** What `verbatimModuleSyntax` leaves of `export { type Id } from './id.js'`, after the filler. */
const SOURCE = 'from"'

/**
 * Whether JavaScript has only comments, filler, and imports that nothing uses, as `verbatimModuleSyntax` leaves them. It
 * must work in production, which loads no parser. It stops at the first character that can be none of those.
 */
export function isBlankScript(code: string): boolean {
  let statement = ''
  for (let at = 0; at < code.length; at++) {
    const char = code.charAt(at)
    const pair = code.slice(at, at + 2)
    const end = pair === '//' ? '\n' : pair === '/*' && '*/'
    if (end) {
      at = `${code} ${end}`.indexOf(end, at + 2) + end.length - 1
      continue
    }
    statement += char === "'" ? '"' : char.trim()
    const isSpecifier = statement.endsWith(SOURCE)
    if (isSpecifier) at = (code + char).indexOf(char, at + 1)
    // An import for its effect alone has a quote right after the keyword, and counts as code.
    const isImportClause = statement.startsWith('import') && !'"`(.=;['.includes(statement.at(-1) as string)
    if (isSpecifier || FILLER.includes(statement)) statement = ''
    else if (!isImportClause && ![...FILLER, SOURCE, 'import'].some((known) => known.startsWith(statement)))
      return false
  }
  return statement === ''
}

const VALUE_DECLARATIONS = ['class', 'function', 'async', 'abstract', 'const', 'default class', 'default function']

/**
 * Whether a line begins as `export class` does, outside a comment. A scan asks of each file whether it has
 * only types, and this spares the usual ones a closer look. If it gives false, nothing is known.
 */
export function plainlyExportsValue(code: string): boolean {
  if (code.includes('const enum') || code.includes('declare ')) return false
  const lines = `\n${code}`
  return VALUE_DECLARATIONS.some((declaration) => {
    const at = lines.indexOf(`\nexport ${declaration} `)
    return at !== -1 && lines.lastIndexOf('/*', at) <= lines.lastIndexOf('*/', at)
  })
}
