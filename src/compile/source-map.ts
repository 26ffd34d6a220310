import { pathToFileURL } from 'node:url'
import { onDemand } from '../base/on-demand.js'

export const SOURCE_MAP_COMMENT = '# sourceMappingURL='
const PREFIX = `//${SOURCE_MAP_COMMENT}data:application/json;base64,`

/** Debuggers may attach at any time, so the map always travels in the code. Nothing decodes it until it is needed. */
export function inlineSourceMap(file: string, mappings: string): string {
  const map = { version: 3, sources: [pathToFileURL(file).href], names: [], mappings }
  return PREFIX + Buffer.from(JSON.stringify(map)).toString('base64')
}

export function mappingsOf(code: string): string {
  return JSON.parse(Buffer.from(code.slice(code.lastIndexOf(PREFIX) + PREFIX.length), 'base64').toString()).mappings
}

/** Both count from 1. */
export interface LineAndColumn {
  readonly line: number
  readonly column: number
}

export type Locator = (compiled: LineAndColumn) => LineAndColumn | undefined

export function locatorFor(mappings: string): Locator {
  const { TraceMap, originalPositionFor, LEAST_UPPER_BOUND } = onDemand('@jridgewell/trace-mapping')
  const map = new TraceMap({ version: 3, sources: [''], names: [], mappings })
  return ({ line, column }) => {
    const needle = { line, column: column - 1 }
    const before = originalPositionFor(map, needle)
    const found = before.line === null ? originalPositionFor(map, { ...needle, bias: LEAST_UPPER_BOUND }) : before
    return found.line === null ? undefined : { line: found.line, column: found.column + 1 }
  }
}
