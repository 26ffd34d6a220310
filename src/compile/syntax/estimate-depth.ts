/** After these, a line break doesn't end the statement, and a slash begins a regular expression. */
const EXPECTS_OPERAND = new Set(
  'return typeof void delete await yield new else do in of instanceof as satisfies case throw keyof extends'.split(' '),
)
/** At the start of a line, these continue the statement before them, or nest in it. */
const CONTINUES_STATEMENT = new Set('else if for while in instanceof as satisfies extends'.split(' '))

interface Level {
  /** The estimated depth at the bracket that opened this level. */
  readonly base: number
  /** The tokens since the last comma or statement. In `a + b + c`, each can add a level to the tree. */
  tokens: number
  /** The depth of open `<`. It is counted apart, since type arguments go on nesting after a comma. */
  angles: number
  readonly inTemplate: boolean
}

/**
 * An upper estimate of how deep the syntax tree is, from tokens alone, since it is not yet safe to parse. An estimate
 * that is too high only costs a child process.
 */
export function estimateDepth(text: string): number {
  const outer: Level[] = []
  let level: Level = { base: 0, tokens: 0, angles: 0, inTemplate: false }
  let deepest = 0
  let afterValue = false
  let afterSemicolon = false
  let afterLineBreak = false
  const open = (inTemplate: boolean) => {
    outer.push(level)
    level = { base: level.base + level.tokens + level.angles + 2, tokens: 0, angles: 0, inTemplate }
  }

  for (let index = 0; index < text.length; ) {
    const character = text[index] as string
    const start = index++
    if (character === '\n') afterLineBreak = true
    if (character <= ' ') continue
    if (character === '/' && (text[index] === '/' || text[index] === '*')) {
      index = text[index] === '/' ? after(text, '\n', index) - 1 : after(text, '*/', index + 1)
      continue
    }
    const isWord = isWordCharacter(character)
    if (isWord) while (isWordCharacter(text[index] ?? '')) index++
    const word = isWord ? text.slice(start, index) : ''
    const startsStatement = afterSemicolon
      ? word !== 'else'
      : afterLineBreak && afterValue && isWord && !CONTINUES_STATEMENT.has(word)
    if (startsStatement) level.tokens = level.angles = 0
    level.tokens++
    const wasAfterValue: boolean = afterValue
    afterValue = isWord ? !EXPECTS_OPERAND.has(word) : ')]}\'"`'.includes(character)
    afterSemicolon = character === ';'
    afterLineBreak = false

    let resumesTemplate = character === '`'
    if (character === ',') level.tokens = 0
    else if (character === '<') level.angles += 2
    else if (character === '>' && level.angles > 0) level.angles -= 2
    else if ('([{'.includes(character)) open(false)
    else if (')]}'.includes(character)) {
      resumesTemplate = level.inTemplate
      level = outer.pop() ?? level
    } else if (character === '"' || character === "'" || (character === '/' && !wasAfterValue)) {
      index = endOfLiteral(text, index, character) ?? index
    }
    if (resumesTemplate) {
      while (index < text.length && text[index] !== '`' && !text.startsWith('${', index))
        index += text[index] === '\\' ? 2 : 1
      if (text[index++] === '$') {
        index++
        afterValue = false
        open(true)
      }
    }
    deepest = Math.max(deepest, level.base + level.tokens + level.angles)
  }
  return deepest
}

function isWordCharacter(c: string): boolean {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c === '_' || c === '$' || c > '~'
}

function after(text: string, terminator: string, from: number): number {
  const found = text.indexOf(terminator, from)
  return found === -1 ? text.length + 1 : found + terminator.length
}

/** The end of a string or regular expression. There is none if the line ends first, as for an apostrophe in JSX. */
function endOfLiteral(text: string, from: number, delimiter: string): number | undefined {
  let inClass = false
  for (let index = from; index < text.length && text[index] !== '\n'; index++) {
    const character = text[index]
    if (character === '\\') index++
    else if (character === delimiter && !inClass) return index + 1
    else if (delimiter === '/' && (character === '[' || character === ']')) inClass = character === '['
  }
  return undefined
}
