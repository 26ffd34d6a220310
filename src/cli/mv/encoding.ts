import { isUtf8 } from 'node:buffer'
import { fs } from '../../base/builtins.js'
import { decodeText } from '../../base/disk/read-text.js'

/** A file's text, and the way back to the very bytes that it came from. */
export interface Saved {
  readonly text: string
  /** For a file that is not valid UTF-8. Each byte is one character of `text`, and only ASCII may be added. */
  readonly isLegacy: boolean
  encode(text: string): Buffer
}

const MARK = '\ufeff'

export function readSaved(file: string): Saved {
  const bytes = fs.readFileSync(file)
  const begins = (...mark: number[]) => mark.every((byte, index) => bytes[index] === byte)
  const saved = (encode: Saved['encode']) => ({ text: decodeText(file, bytes), isLegacy: false, encode })
  if (begins(0xff, 0xfe)) return saved((text) => Buffer.from(MARK + text, 'utf16le'))
  if (begins(0xfe, 0xff)) return saved((text) => Buffer.from(MARK + text, 'utf16le').swap16())
  const skipped = begins(0xef, 0xbb, 0xbf) ? 3 : 0
  const withMark = (rest: Buffer) => Buffer.concat([bytes.subarray(0, skipped), rest])
  if (isUtf8(bytes)) return saved((text) => withMark(Buffer.from(text)))
  return {
    text: bytes.toString('latin1', skipped),
    isLegacy: true,
    encode: (text) => withMark(Buffer.from(text, 'latin1')),
  }
}

/** The escapes mean the same in an identifier and in a string. */
export function toAscii(code: string): string {
  return code.replace(/[^\0-\x7f]/gu, (char) => `\\u{${char.codePointAt(0)?.toString(16)}}`)
}
