// Reads and writes the commands of package.json scripts, which npm gives to sh.
import { onDemand } from './on-demand.js'

type Variables = Readonly<Record<string, string | undefined>>

export interface ShellCommand {
  /** The program and its arguments, then the words of any command that it is given in quotes. */
  readonly words: readonly string[]
  /** What the script adds to its environment. A value that only running something would give is `undefined`. */
  readonly variables: Variables
}

/** The programs that take `NAME=value` as arguments, and pass those on to the rest of the command. */
const SETTERS = new Set(['env', 'cross-env', 'cross-env-shell', 'dotenv', 'export'])
/** How deep commands in quotes are followed. A variable that holds its own name would never end. */
const MAX_DEPTH = 3

/**
 * The commands of a script, with its variables expanded. Nothing is run. A command in quotes, as in
 * `nodemon --exec "tsx app.ts"`, is listed after the one that it is given to.
 */
export function commandsIn(script: string, given: Variables = {}, depth = 0): ShellCommand[] {
  const exported = { ...given }
  const inShell = { ...process.env, ...given }
  return splitIntoCommands(script).flatMap((unexpanded) => {
    const words: string[] = []
    const own: Record<string, string | undefined> = {}
    for (const expand of unexpanded) {
      const { text, isKnown } = expand(words.length === 0 ? { ...inShell, ...own } : inShell)
      const [, name, value] = /^([A-Za-z_]\w*)=(.*)/s.exec(text) ?? []
      const program = words.findLast((word) => !word.startsWith('-'))
      if (name && (program === undefined || SETTERS.has(program))) own[name] = isKnown ? value : undefined
      else words.push(text)
    }
    // `A=1 cmd` sets A for that command alone, `A=1; cmd` for the shell alone, and `export A=1` for all that follow.
    if (words.length === 0 || words[0] === 'export') {
      Object.assign(inShell, own)
      for (const name of [...words.slice(1), ...Object.keys(own)])
        if (words.length > 0 || name in exported || name in process.env) exported[name] = inShell[name]
      return []
    }
    const variables = { ...exported, ...own }
    const quoted = depth < MAX_DEPTH ? words.filter((word) => /\s/.test(word)) : []
    const inner = quoted.flatMap((word) => commandsIn(word.replace(/^--[\w-]+=/, ''), variables, depth + 1))
    return [{ words: [...words, ...inner.flatMap((command) => command.words)], variables }, ...inner]
  })
}

/** A word whose quotes and escapes are gone. Its variables are filled in later, since a script may set them first. */
type Word = (variables: Variables) => { text: string; isKnown: boolean }

/** shell-quote would cut these apart: `${A:-x y}`, `$(date)`, backticks, and a `#` that begins no comment. */
const KEPT_WHOLE = /\$\{(?:[^{}]|\{[^{}]*\})*\}?|\$\((?:[^()]|\([^()]*\))*\)|`[^`]*`|(?<=\S)#/g

function splitIntoCommands(script: string): Word[][] {
  // Each such piece becomes the variable `${:N}`. Where shell-quote leaves that alone, it stood in single quotes.
  const pieces: string[] = []
  const masked = script.replace(KEPT_WHOLE, (piece) => `\${:${pieces.push(piece) - 1}}`)
  const mark = (name: string) => `\0${name.startsWith(':') ? pieces[Number(name.slice(1))] : `$${name}`}\0`
  const commands: Word[][] = [[]]
  for (const token of onDemand('shell-quote').parse(masked, mark)) {
    const marked = typeof token === 'string' ? token : 'pattern' in token ? token.pattern : undefined
    const parts = marked?.replace(/\$\{:(\d+)\}/g, (_, index) => pieces[index] ?? '').split('\0')
    if (parts) {
      commands.at(-1)?.push((variables) => {
        const texts = parts.map((part, index) => (index % 2 === 0 ? part : expanded(part, variables)))
        return { text: texts.join(''), isKnown: !texts.includes(undefined) }
      })
    } else if (/^[&|;()]+$/.test(Object(token).op)) commands.push([])
  }
  return commands
}

/** The value of `$A`, `${A}`, `${A:-x}`, `${A:+x}` and the like. Of any other form, such as `$(date)`, it is unknown. */
function expanded(piece: string, variables: Variables): string | undefined {
  if (piece === '#' || piece === '$') return piece
  const [, bare, name = bare, colon, operator, other = ''] =
    /^\$(?:(\w+)|\{(\w+)(?:(:?)([-=+])(.*))?\})$/s.exec(piece) ?? []
  if (name === undefined) return undefined
  const value = name in variables ? variables[name] : ''
  const isSet = colon ? value !== '' : name in variables
  if (!operator || isSet !== (operator === '+')) return operator === '+' ? '' : value
  // In double quotes, the spaces and operators of a default stay text.
  const words = splitIntoCommands(/["']/.test(other) ? other : `"${other}"`)
    .flat()
    .map((word) => word(variables))
  return words.every(({ isKnown }) => isKnown) ? words.map(({ text }) => text).join(' ') : undefined
}

/** A relative path as one word of a script. Windows knows only double quotes, so they are used where they are safe. */
export function shellPath(path: string): string {
  const text = path.startsWith('-') ? `./${path}` : path
  if (/^[\w./@-]+$/.test(text)) return text
  return /[$`"\\!%]/.test(text) ? onDemand('shell-quote').quote([text]) : `"${text}"`
}
