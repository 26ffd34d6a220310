// Writes the source map of compiled code, and reads that of any file.
import { fileURLToPath, pathToFileURL } from 'node:url'
import type { EncodedSourceMap } from '@jridgewell/trace-mapping'
import { fileOfScript } from '../base/call-stack.js'
import { disk } from '../base/disk/file-system.js'
import { readText } from '../base/disk/read-text.js'
import { onDemand } from '../base/on-demand.js'
import type { SourcePosition } from '../base/text/code-frame.js'
import { parseJson } from '../base/text/json.js'
import type { Parsed } from './syntax/parse.js'

const COMMENT = '# sourceMappingURL='

export interface SourceMap {
  readonly json: EncodedSourceMap
  /** The file that it was read from. An inline map has none. */
  readonly path?: string
}

/** The map for `mappings` that lead to `file`. */
export function sourceMapTo(file: string, mappings: string): SourceMap {
  return { json: { version: 3, sources: [pathToFileURL(file).href], names: [], mappings } }
}

export function inlineUrlOf({ json }: SourceMap): string {
  return `data:application/json;base64,${Buffer.from(JSON.stringify(json)).toString('base64')}`
}

/** The comment that ends compiled code. A debugger may attach at any time, so the map is always in the code. */
export function inlineSourceMap(file: string, mappings: string): string {
  return `//${COMMENT}${inlineUrlOf(sourceMapTo(file, mappings))}`
}

/** The URL in the comment that `inlineSourceMap` has written. */
export function inlineUrlIn(code: string): string {
  return code.slice(code.lastIndexOf(COMMENT) + COMMENT.length)
}

/** The URL in a file's `sourceMappingURL` comment. */
export function sourceMapUrlIn({ comments }: Pick<Parsed, 'comments'>): string | undefined {
  const comment = comments.findLast(({ value }) => value.startsWith(COMMENT))
  return comment?.value.slice(COMMENT.length).trim()
}

/** Reads the map that `file` names by `url`. There is none if that is a missing file, or is on the network. */
export function readSourceMap(file: string, url: string): SourceMap | undefined {
  const resolved = url.startsWith('data:') ? undefined : new URL(url, pathToFileURL(file))
  const path = resolved?.protocol === 'file:' ? fileURLToPath(resolved) : undefined
  const text = resolved
    ? path && disk.kindOf(path) === 'file' && readText(path)
    : Buffer.from(url.split('base64,')[1] ?? '', 'base64').toString()
  return text ? { json: parseJson(path ?? file, text) as EncodedSourceMap, path } : undefined
}

/** Gives the place in the source for a place in the code. Lines and columns count from 1. */
export type Locator = (line: number, column: number) => SourcePosition | undefined

/** `file` is the code's, and the sources of an inline map are relative to it. */
export function locatorFor(file: string, { json, path }: SourceMap): Locator {
  const { AnyMap, originalPositionFor, LEAST_UPPER_BOUND } = onDemand('@jridgewell/trace-mapping')
  const map = new AnyMap(json, pathToFileURL(path ?? file).href)
  return (line, column) => {
    const needle = { line, column: column - 1 }
    const before = originalPositionFor(map, needle)
    const found = before.source === null ? originalPositionFor(map, { ...needle, bias: LEAST_UPPER_BOUND }) : before
    if (found.source === null) return undefined
    return { file: fileOfScript(found.source) ?? found.source, line: found.line, column: found.column + 1 }
  }
}

/** For the map that `file` names by `url`. As in Node, a map that can't be read is no error. */
export function locatorAt(file: string, url: string): Locator | undefined {
  try {
    const map = readSourceMap(file, url)
    return map && locatorFor(file, map)
  } catch {
    return undefined
  }
}
