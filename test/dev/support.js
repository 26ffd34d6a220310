import { renameSync } from 'node:fs'
import { Agent, request } from 'node:http'
import { join } from 'node:path'
import { start } from '../cli/support.js'
import { freePort } from '../support/ports.js'
import { writeFiles, writeProject } from '../support/tree.js'

/** An entry that answers with `answer`, an expression. `/pid` gives its process. */
export function server(head, answer) {
  return `${head}
import { createServer } from 'node:http'
const server = createServer(async (request, response) => response.end(String(request.url === '/pid' ? process.pid : ${answer})))
server.listen(Number(process.env.PORT), '127.0.0.1', () => console.log('listening'))
`
}

/** Starts `typewerk dev` on a new project, and waits for `ready`. */
export async function startDev(t, files, { args = ['main.ts'], env, packages, ready = /listening/, detached } = {}) {
  // Hooks run in the order they were added, and the command must end before its directory goes.
  let running
  t.after(() => running?.child.kill() && running.closed)
  const dir = writeProject(t, files, packages)
  const port = await freePort()
  running = start(t, dir, ['dev', ...args], { PORT: port, DEBUG: 'typewerk', ...env }, { detached })
  const agent = new Agent({ keepAlive: true })
  t.after(() => agent.destroy())
  const ask = (path = '/', { body, ...options } = {}) =>
    new Promise((resolve, reject) => {
      const answered = (response) =>
        response.toArray().then((chunks) => resolve({ response, text: chunks.join('') }), reject)
      request({ host: '127.0.0.1', port, path, agent, ...options }, answered)
        .on('error', reject)
        .end(body)
    })
  const dev = {
    ...running,
    dir,
    port,
    ask,
    get: async (path, options) => (await ask(path, options)).text,
    /** As most editors do: by a temporary file. */
    save(changes) {
      for (const [name, text] of Object.entries(changes)) {
        const draft = join(name, '../.draft.tmp')
        writeFiles(dir, { [text === null ? name : draft]: text })
        if (text !== null) renameSync(join(dir, draft), join(dir, name))
      }
    },
    spareIsReady: () => running.until(/has a spare that is ready/),
  }
  dev.firstOutput = await dev.until(ready)
  return dev
}

/** A request waits for a restart that is due, so one request tells whether there was one. */
export async function restartsFor(dev, changes) {
  const before = await dev.get('/pid')
  dev.save(changes)
  return (await dev.get('/pid')) !== before
}
