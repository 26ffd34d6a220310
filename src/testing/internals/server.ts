// What the plugin needs of Vitest's main process.
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import type { Call } from '../protocol.js'
import { checkInternals } from '../versions.js'

export type Methods = Record<Call['method'], (...args: Array<string | undefined>) => Promise<unknown>>

/** Vitest exports `createMethodsRPC`, which makes the functions that serve its workers, but does not document it. */
export async function workerMethods(vitest: { version: string; distPath: string }, project: object): Promise<Methods> {
  checkInternals(vitest.version, vitest, ['distPath'])
  // This is `vitest/node`, which a strict package manager would not let Typewerk import by that name.
  const api = await import(/* @vite-ignore */ pathToFileURL(join(vitest.distPath, 'node.js')).href)
  checkInternals(vitest.version, api, ['createMethodsRPC'])
  const methods = api.createMethodsRPC(project)
  checkInternals(vitest.version, methods, ['fetch'])
  return methods
}
