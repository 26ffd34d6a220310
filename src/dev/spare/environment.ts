import Module from 'node:module'
import { commonJsLoader } from '../../node/common-js-loader.js'
import { nodeRequire } from '../../node/require.js'
import type { Setting } from '../protocol.js'

type Environment = Readonly<Record<string, string | undefined>>

let initial: Environment = {}

/** Takes the environment as it is now for the one that every process of the program starts with. */
export function markStart(): void {
  initial = { ...process.env }
}

export function presentSetting(): Setting {
  return { env: envChanges(initial), hasMain: process.mainModule !== undefined }
}

/** How the environment differs from `before`, with `null` for what has gone. */
export function envChanges(before: Environment): Setting['env'] {
  const now = { ...process.env }
  const names = [...new Set([...Object.keys(before), ...Object.keys(now)])].filter((name) => before[name] !== now[name])
  return Object.fromEntries(names.sort().map((name) => [name, now[name] ?? null]))
}

export function changeEnv(changes: Setting['env']): void {
  for (const [name, value] of Object.entries(changes)) {
    if (value === null) delete process.env[name]
    else process.env[name] = value
  }
}

/** Makes the environment differ from that at the start in just these ways. */
export function setEnv(changes: Setting['env']): void {
  changeEnv(Object.fromEntries(Object.keys(envChanges(initial)).map((name) => [name, initial[name] ?? null])))
  changeEnv(changes)
}

/** What else of the process a package can see, and no property shows. */
export function circumstances(): string {
  return JSON.stringify([presentSetting(), process.cwd(), process.argv, process.execArgv])
}

/** The functions that tools replace in order to see or change what `require` loads. */
export function requireHooks(): unknown[] {
  const { _load, _resolveFilename, prototype } = commonJsLoader
  const { extensions } = nodeRequire
  return [_load, _resolveFilename, prototype.load, prototype._compile, Module.prototype.require, extensions['.js']]
}
