import { type Explanation, placeOf } from './explanation.js'
import { printable, printableLines, type Style } from './terminal-text.js'

export type Painter = (style: Style, text: string) => string

/** The codes that set a colour, or bold or dim text, as in the diff of a failed assertion. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: it is there to find escape codes
const COLOUR_CODE = /(\x1b\[(?:[012]|22|[39][0-79])m)/

/**
 * An error as lines of text, with its control characters spelled out. Calls outside the user's code are left out,
 * unless there is no other.
 */
export function errorText(explanation: Explanation, paint: Painter = (_, text) => text): string {
  const { name, message, remedy, position, frame, calls, causes } = explanation
  const own = calls.filter((call) => call.position)
  // If nothing points to the user's code, the other calls are shown, except for those that only load modules.
  const shown = own.length > 0 || position || remedy ? own : calls.filter(({ text }) => !isModuleLoading(text))
  const rows = printableLines(frame)
    .split('\n')
    .map((row) => (row.startsWith('>') ? paint('bold', row) : row))
  return [
    `${paint('red', printable(name))}: ${messageText(message, paint)}${remedy && `\n${indent(printableLines(remedy))}`}`,
    position && `${paint('cyan', printable(placeOf(position)))}\n\n${rows.join('\n')}`.trimEnd(),
    shown.map(({ text }) => paint('dim', `    at ${printable(text)}`)).join('\n'),
    ...causes.map((cause) => `Caused by ${errorText(cause, paint)}`),
  ]
    .filter(Boolean)
    .join('\n\n')
}

/** Where the text is shown in colour anyway, a message keeps its own colours, as it does when Node prints it. */
function messageText(message: string, paint: Painter): string {
  const parts = paint('red', '') === '' ? [message] : message.split(COLOUR_CODE)
  const text = parts.map((part, index) => (index % 2 === 0 ? printableLines(part) : part)).join('')
  return parts.length > 1 ? `${text}\x1b[0m` : text
}

function isModuleLoading(call: string): boolean {
  return (
    call.includes('node:internal/modules/') ||
    call.endsWith('(<anonymous>)') ||
    /[\\/]typewerk(?:-|[\\/]dist)/.test(call)
  )
}

function indent(text: string): string {
  return text.replace(/^/gm, '  ')
}
