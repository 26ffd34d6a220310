import { type Explanation, placeOf } from './explanation.js'
import type { Style } from './terminal-text.js'

export type Painter = (style: Style, text: string) => string

/** An error as lines of text. Calls outside the user's code are left out, unless there is no other. */
export function errorText(explanation: Explanation, paint: Painter = (_, text) => text): string {
  const { name, message, remedy, position, frame, calls, causes } = explanation
  const own = calls.filter((call) => call.position)
  // If nothing points to the user's code, the other calls are shown, except for those that only load modules.
  const shown = own.length > 0 || position || remedy ? own : calls.filter(({ text }) => !isModuleLoading(text))
  const rows = frame.split('\n').map((row) => (row.startsWith('>') ? paint('bold', row) : row))
  return [
    `${paint('red', name)}: ${message}${remedy && `\n${indent(remedy)}`}`,
    position && `${paint('cyan', placeOf(position))}\n\n${rows.join('\n')}`.trimEnd(),
    shown.map(({ text }) => paint('dim', `    at ${text}`)).join('\n'),
    ...causes.map((cause) => `Caused by ${errorText(cause, paint)}`),
  ]
    .filter(Boolean)
    .join('\n\n')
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
