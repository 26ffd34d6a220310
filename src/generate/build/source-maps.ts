import { fileURLToPath, pathToFileURL } from 'node:url'
import { disk } from '../../base/disk/file-system.js'
import { readText } from '../../base/disk/read-text.js'
import { parseJson } from '../../base/text/json.js'
import { SOURCE_MAP_COMMENT } from '../../compile/source-map.js'
import type { Parsed } from '../../compile/syntax/parse.js'

export interface SourceMapFile {
  readonly mappings: string
  /** The files to write for edited code, with their texts. */
  rewrite(code: string, mappings: string): Array<[string, string]>
}

/** The map that a compiled file names, beside it or inline. */
export function sourceMapOf(file: string, { comments }: Parsed): SourceMapFile | undefined {
  const url = comments
    .findLast(({ value }) => value.startsWith(SOURCE_MAP_COMMENT))
    ?.value.slice(SOURCE_MAP_COMMENT.length)
    .trim()
  if (!url) return undefined
  const [head, data] = url.startsWith('data:') ? url.split('base64,') : []
  const resolved = new URL(url, pathToFileURL(file))
  const path = resolved.protocol === 'file:' ? fileURLToPath(resolved) : undefined
  const text = data === undefined ? path && disk.kindOf(path) && readText(path) : Buffer.from(data, 'base64').toString()
  const map = text ? (parseJson(path ?? file, text) as { mappings?: string }) : undefined
  if (map?.mappings === undefined) return undefined
  return {
    mappings: map.mappings,
    rewrite(code, mappings) {
      const edited = JSON.stringify({ ...map, mappings })
      if (path !== undefined)
        return [
          [file, code],
          [path, edited],
        ]
      return [[file, code.replace(url, () => `${head}base64,${Buffer.from(edited).toString('base64')}`)]]
    },
  }
}
