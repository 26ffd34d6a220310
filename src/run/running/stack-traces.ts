// Compiled code is on the lines of its source, but its columns differ, and so do the lines of code that an engine has
// moved. Node can't be given the maps: it keeps one for each file, and only while source maps are on.
import { vm } from '../../base/builtins.js'
import { sha256 } from '../../base/hash.js'
import type { SourcePosition } from '../../base/text/code-frame.js'
import { inlineUrlIn, type Locator, locatorAt } from '../../compile/source-map.js'
import { runtime } from '../../node/other-runtimes.js'
import { redefine } from '../../node/patches.js'

const IS_BUN = runtime === 'bun'

/** Old code runs on after a reload, in requests that were under way and after a rollback. */
const OLD_VERSIONS_KEPT = 4

/** One compiled text of a file. Its map is decoded only when a stack needs it. */
interface Version {
  readonly code: string
  /** For a built file: leads on to its own source. As in Node, that map is read at once, if source maps are on. */
  readonly locateInOwnSource: Locator | undefined
  hash?: string
  locate?: Locator
}

/** By file, the newest first. */
const versions = new Map<string, Version[]>()

/** Makes stack traces through `code` show positions in `file`. */
export function mapStackTraces(file: string, code: string, ownSourceMap?: string): void {
  installStackMapping()
  if (versions.get(file)?.[0]?.code === code) return
  const known = versions.get(file)?.filter((version) => version.code !== code) ?? []
  // The oldest stays: it is what a server goes on running through any number of rolled-back saves.
  const kept = known.length > OLD_VERSIONS_KEPT ? known.toSpliced(OLD_VERSIONS_KEPT - 1, 1) : known
  const locateInOwnSource = ownSourceMap && process.sourceMapsEnabled ? locatorAt(file, ownSourceMap) : undefined
  versions.set(file, [{ code, locateInOwnSource }, ...kept])
}

type Formatter = (error: Error, sites: NodeJS.CallSite[]) => unknown

/** Bun counts a line of its own before a compiled function. */
let extraLines = 0

let isInstalled = false

/** Whatever formatter is set, now or later, is given call sites that have been mapped. */
export function installStackMapping(): void {
  if (isInstalled) return
  isInstalled = true
  if (IS_BUN) {
    const stack = vm.compileFunction('return new Error().stack', [], { filename: 'first-line' })()
    extraLines = Number(/first-line:(\d+)/.exec(stack)?.[1] ?? 1) - 1
  }
  const before = Object.getOwnPropertyDescriptor(Error, 'prepareStackTrace')
  let current = withMapping(Error.prepareStackTrace)
  // Bun calls only what has been assigned.
  if (IS_BUN || before?.configurable === false) Reflect.set(Error, 'prepareStackTrace', current)
  else
    redefine('stackTraces', () => ({
      configurable: true,
      get: () => current,
      set(formatter: unknown) {
        if (this !== Error) {
          Object.defineProperty(this, 'prepareStackTrace', { value: formatter, writable: true, configurable: true })
          return
        }
        // Another copy of Typewerk may have been here first.
        before?.set?.call(Error, formatter)
        current = withMapping(before?.get && !ours.has(formatter as object) ? before.get.call(Error) : formatter)
      },
    }))
}

const ours = new WeakSet<object>()

function withMapping(given: unknown): Formatter {
  const formatter = typeof given === 'function' ? (given as Formatter) : undefined
  if (formatter && ours.has(formatter)) return formatter
  const isBuiltIn = formatter?.name === 'ErrorPrepareStackTrace'
  const mapping: Formatter = (error, sites) => {
    // With source maps on, Node's formatter would map our frames a second time if it has a map for the same file.
    const mapped = sites.map((site) => mapSite(site, isBuiltIn && !IS_BUN))
    // Bun's own formatter ignores the call sites that it is given.
    if (formatter && !(isBuiltIn && IS_BUN)) return formatter(error, mapped)
    return [Error.prototype.toString.call(error), ...mapped].join('\n    at ')
  }
  ours.add(mapping)
  return mapping
}

function positionOf(site: NodeJS.CallSite, file: string, followsOwnMap: boolean): SourcePosition | undefined {
  const known = versions.get(file) ?? []
  // Bun and Deno give no hash, which leaves the newest version as the best guess.
  const hash: string | undefined = site.getScriptHash?.()
  const version = hash ? known.find((candidate) => hashOf(candidate) === hash) : known[0]
  const line = (site.getLineNumber() ?? 0) - extraLines
  const column = site.getColumnNumber() ?? 0
  if (!version || line <= 0 || column <= 0) return undefined
  version.locate ??= locatorAt(file, inlineUrlIn(version.code))
  const inFile = version.locate?.(line, column)
  return (inFile && followsOwnMap && version.locateInOwnSource?.(inFile.line, inFile.column)) || inFile
}

function hashOf(version: Version): string {
  version.hash ??= sha256(version.code)
  return version.hash
}

/** Many formatters want only the file's name, so the map is decoded when a position is asked for. */
function mapSite(site: NodeJS.CallSite, forNode: boolean): NodeJS.CallSite {
  const file = site.getFileName() ?? ''
  if (!versions.has(file) || ours.has(site)) return site
  const position = () => positionOf(site, file, forNode)
  const overrides: Record<PropertyKey, unknown> = {
    getLineNumber: () => position()?.line ?? site.getLineNumber(),
    getColumnNumber: () => position()?.column ?? site.getColumnNumber(),
    getFileName: () => (forNode ? '' : file),
    toString() {
      const found = position()
      const compiled = `${file}:${site.getLineNumber()}:${site.getColumnNumber()}`
      return found ? String(site).replace(compiled, () => `${found.file}:${found.line}:${found.column}`) : String(site)
    },
  }
  const mapped = new Proxy(site, {
    get(target, key) {
      const member = Object.hasOwn(overrides, key) ? overrides[key] : Reflect.get(target, key)
      return typeof member === 'function' ? member.bind(target) : member
    },
  })
  ours.add(mapped)
  return mapped
}
