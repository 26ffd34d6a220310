// Under tsx the runner doesn't tell which files it loads, so a hook of Node's does.
import Module from 'node:module'
import { fileURLToPath } from 'node:url'
import { sourceEvents } from '../../base/disk/source-events.js'
import { dataUrl } from '../../node/bridge-linking.js'
import { type Resolved, registerHooks } from '../../node/import-hook.js'
import { MAX_HASHED_BYTES } from '../digest.js'
import { LOG_VARIABLE } from '../protocol.js'

/** For a Node whose hooks run in a thread. It writes the log itself, since a crash would lose a message to us. */
const THREAD_HOOKS = `
import { hash } from 'node:crypto'
import { appendFile, readFile } from 'node:fs/promises'
import { fileURLToPath } from 'node:url'
const log = process.env.${LOG_VARIABLE}
export async function load(url, context, next) {
  if (url.startsWith('file:') && !url.includes('/node_modules/')) {
    const file = fileURLToPath(url)
    const digest = await readFile(file).then((bytes) => bytes.length > ${MAX_HASHED_BYTES} || hash('sha256', bytes, 'hex'), () => false)
    await appendFile(log, JSON.stringify(['read', file, Date.now(), digest]) + '\\n').catch(() => {})
  }
  return next(url, context)
}`

export function reportImportsUnderTsx(): void {
  if (!registerHooks) Module.register(dataUrl(THREAD_HOOKS))
  registerHooks?.({
    resolve(specifier, context, next) {
      const resolved = next(specifier, context) as Resolved
      if (resolved.url.startsWith('file:')) sourceEvents.reads.tell(fileURLToPath(resolved.url))
      return resolved
    },
  })
}
