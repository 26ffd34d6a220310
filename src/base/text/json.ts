import { splitLines, syntaxErrorAt } from './code-frame.js'

export function parseJson(file: string, text: string): unknown {
  try {
    return JSON.parse(text)
  } catch (error) {
    const { message } = error as Error
    const before = splitLines(text.slice(0, positionIn(message) ?? faultIn(text)))
    const position = { file, line: before.length, column: (before.at(-1) as string).length + 1 }
    throw syntaxErrorAt(position, text, message.replace(/ at position.*|, (?:\.{3})?".* is not valid JSON$/s, ''))
  }
}

function positionIn(message: string): number | undefined {
  const digits = /JSON at position (\d+)(?: \(line \d+ column \d+\))?$/.exec(message)?.[1]
  return digits === undefined ? undefined : Number(digits)
}

/** V8 gives no position for an unexpected token. It is where the text stops being the beginning of valid JSON. */
function faultIn(text: string): number {
  let [fine, faulty] = [0, text.length + 1]
  while (faulty - fine > 1) {
    const middle = (fine + faulty) >>> 1
    if (beginsJson(text.slice(0, middle))) fine = middle
    else faulty = middle
  }
  return fine
}

function beginsJson(text: string): boolean {
  try {
    JSON.parse(text)
    return true
  } catch (error) {
    const { message } = error as Error
    return message.startsWith('Unexpected end') || positionIn(message) === text.length
  }
}
