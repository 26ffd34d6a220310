import { util } from '../builtins.js'
import { codeOf, LimitError, TypewerkError } from '../errors.js'
import { splitLines } from '../text/code-frame.js'
import { warnOnce } from '../warn.js'
import { borrowBytes } from './borrow-bytes.js'
import { heldFile } from './held.js'
import { sourceEvents } from './source-events.js'

const MAX_BYTES = 32 * 1024 * 1024

/** The one place that turns a user's file into text. A byte-order mark selects the encoding and is dropped. */
export function readText(file: string): string {
  let bytes: Buffer | undefined
  try {
    bytes = heldFile(file)?.bytes ?? readBytes(file)
    return decodeText(file, bytes)
  } finally {
    sourceEvents.reads.tell(file, bytes)
  }
}

export function decodeText(file: string, bytes: Buffer): string {
  if (bytes.length > MAX_BYTES) throw tooLarge(file)
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return decodeUtf8(file, bytes.subarray(3))
  const littleEndian = bytes[0] === 0xff && bytes[1] === 0xfe
  if (littleEndian && bytes[2] === 0 && bytes[3] === 0) throw badEncoding(file, 'it is UTF-32')
  if (littleEndian) return bytes.toString('utf16le', 2)
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return new util.TextDecoder('utf-16be').decode(bytes)
  if (bytes[0] === 0 || bytes[1] === 0)
    throw badEncoding(file, 'it looks like UTF-16 or UTF-32 with no byte-order mark')
  return decodeUtf8(file, bytes)
}

export const missedImports = new WeakMap<object, readonly [specifier: string, importer: string]>()

/** What Node throws for a module that is not there. */
export function moduleNotFound(what: string, importer?: string, code = 'ERR_MODULE_NOT_FOUND'): Error {
  const from = importer ? ` imported from ${importer}` : ''
  const error = Object.assign(new Error(`Cannot find module '${what}'${from}`), { code })
  if (importer) missedImports.set(error, [what, importer])
  return error
}

function readBytes(file: string): Buffer {
  let bytes: Buffer | undefined
  try {
    bytes = borrowBytes(file, MAX_BYTES)
  } catch (error) {
    throw codeOf(error) === 'ENOENT' ? moduleNotFound(file) : error
  }
  if (bytes) return bytes
  throw tooLarge(file)
}

function tooLarge(file: string): LimitError {
  return new LimitError(`${file} is larger than 32 MB, the most that is compiled\n  Split it, or read it as data`)
}

function decodeUtf8(file: string, bytes: Buffer): string {
  const text = bytes.toString()
  const replaced = text.indexOf('\ufffd')
  if (replaced !== -1 && !process.getBuiltinModule('node:buffer').isUtf8(bytes))
    warnOfLegacyEncoding(file, text, replaced)
  return text
}

/** Node and tsc accept such a file, so it loads here too, but not silently. */
function warnOfLegacyEncoding(file: string, text: string, offset: number): void {
  const line = splitLines(text.slice(0, offset)).length
  warnOnce(`${file}:${line} is not valid UTF-8, so some characters read as U+FFFD. Save it as UTF-8.`, {
    code: 'TYPEWERK_ENCODING',
    subject: file,
  })
}

function badEncoding(file: string, reason: string): TypewerkError {
  return new TypewerkError('TYPEWERK_ENCODING', `can't read ${file}: ${reason}\n  Save it as UTF-8`)
}
