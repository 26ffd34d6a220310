// Writes the source map of compiled code, and reads that of any file.
import Module, { type SourceMapPayload } from 'node:module'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { fileOfScript } from '../base/call-stack.js'
import { disk } from '../base/disk/file-system.js'
import { readText } from '../base/disk/read-text.js'
import type { SourcePosition } from '../base/text/code-frame.js'
import { parseJson } from '../base/text/json.js'
import type { Parsed } from './syntax/parse.js'

const COMMENT = '# sourceMappingURL='

export interface SourceMap {
  readonly json: Partial<SourceMapPayload>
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
  return text ? { json: parseJson(path ?? file, text) as SourceMapPayload, path } : undefined
}

/** Gives the place in the source for a place in the code. Lines and columns count from 1. */
export type Locator = (line: number, column: number) => SourcePosition | undefined

/**
 * `file` is the code's, and the sources of an inline map are relative to it. Node's own class decodes the map, because a
 * stack may be read while a test has stubbed `fs`, and no package can be loaded then.
 */
export function locatorFor(file: string, { json, path }: SourceMap): Locator {
  let map: Module.SourceMap | undefined
  return (line, column) => {
    try {
      map ??= new Module.SourceMap(json as SourceMapPayload)
      const { originalSource, originalLine, originalColumn } = map.findEntry(
        line - 1,
        column - 1,
      ) as Module.SourceMapping
      if (originalSource === undefined) return undefined
      const root = json.sourceRoot ? json.sourceRoot.replace(/\/?$/, '/') : ''
      const { href } = new URL(root + originalSource, pathToFileURL(path ?? file))
      return { file: fileOfScript(href) ?? href, line: originalLine + 1, column: originalColumn + 1 }
    } catch {
      // The map is damaged, or this is a release of Bun or Deno without the class.
      return undefined
    }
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
