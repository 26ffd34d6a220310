import { fileURLToPath, pathToFileURL } from 'node:url'
import type { TraceMap } from '@jridgewell/trace-mapping'
import { readText } from '../../base/disk/read-text.js'
import { onDemand } from '../../base/on-demand.js'
import type { SourcePosition } from '../../base/text/code-frame.js'
import type { LineAndColumn } from '../../compile/source-map.js'

/** Follows the `sourceMappingURL` of a built file, as Node would. A map that can't be read leads nowhere. */
export function ownLocator(file: string, mapUrl: string): (position: LineAndColumn) => SourcePosition | undefined {
  let map: TraceMap | undefined
  return ({ line, column }) => {
    try {
      map ??= read(new URL(mapUrl, pathToFileURL(file)), file)
      const found = onDemand('@jridgewell/trace-mapping').originalPositionFor(map, { line, column: column - 1 })
      if (found.source === null) return undefined
      const source = found.source.startsWith('file:') ? fileURLToPath(found.source) : found.source
      return { file: source, line: found.line, column: found.column + 1 }
    } catch {
      return undefined
    }
  }
}

function read(url: URL, file: string): TraceMap {
  const { AnyMap } = onDemand('@jridgewell/trace-mapping')
  if (url.protocol !== 'data:') return new AnyMap(readText(fileURLToPath(url)), url.href)
  const json = Buffer.from(url.pathname.slice(url.pathname.indexOf(',') + 1), 'base64').toString()
  return new AnyMap(json, pathToFileURL(file).href)
}
