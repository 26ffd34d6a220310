import { relative } from 'node:path'
import { util } from '../builtins.js'
import { toPosix } from '../paths.js'

export type Style = 'red' | 'yellow' | 'green' | 'cyan' | 'dim' | 'bold'

/** In colour only if the stream is a terminal that shows it. */
export function paintFor(stream: NodeJS.WriteStream, style: Style, text: string): string {
  if (!stream.isTTY || !stream.hasColors?.()) return text
  const [on, off] = util.inspect.colors[style] as [number, number]
  return `\x1b[${on}m${text}\x1b[${off}m`
}

/** Spells out control characters, so that a file's name can't break a line or command the terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`)
}

/** As `printable`, but line ends and tabs stay. */
export function printableLines(text: string): string {
  return text.replaceAll('\r\n', '\n').replace(/[^\n\t]+/g, printable)
}

/** The first of some files, from the working directory, and how many more there are. */
export function listFiles(files: readonly string[]): string {
  const [first] = files
  if (first === undefined) return ''
  const shown = printable(toPosix(relative(process.cwd(), first)) || '.')
  return files.length > 1 ? `${shown} and ${files.length - 1} more` : shown
}

/** A line of Typewerk's own for standard error, which stands out from those of the program. */
export function statusLine(style: Style, event: string, detail = ''): string {
  const paint = (chosen: Style, text: string) => paintFor(process.stderr, chosen, text)
  const clock = new Date().toTimeString().slice(0, 8)
  return [paint('dim', `${clock} typewerk`), paint(style, printable(event)), printableLines(detail)]
    .filter(Boolean)
    .join(' ')
}
