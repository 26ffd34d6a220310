import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { Reloader } from 'typewerk'
import { appWith } from '../support/loader.js'

/** As `appWith`, set up and with a Reloader. `lines` is its log. */
export async function reloaderWith(t, files, { reloading = true, watch = false, configure, ...options } = {}) {
  const app = appWith(t, files, { reloading })
  configure?.(app.loader, app)
  const App = app.loader.setup()
  const lines = []
  const listeners = []
  const logger = (line) => {
    lines.push(line)
    for (const listener of listeners) listener()
  }
  const reloader = new Reloader(app.loader, { logger, ...options })
  t.after(() => reloader.close())
  if (watch) await reloader.watch(watch === true ? {} : watch)
  const counts = { reloads: 0 }
  reloader.afterUnload(() => counts.reloads++)
  /** Gives the first line of the log that matches, once there is one. */
  const logged = (pattern) =>
    new Promise((resolve) => {
      const look = () => lines.some((line) => pattern.test(line)) && resolve(lines.find((line) => pattern.test(line)))
      listeners.push(look)
      look()
    })
  return { ...app, App, reloader, lines, logged, counts }
}

/** A promise, with `open` to resolve it. */
export function latch() {
  let open
  const promise = new Promise((resolve) => {
    open = resolve
  })
  return Object.assign(promise, { open })
}

/** Lets the event loop go round often enough for anything that is not blocked to get through the interlock. */
export async function turns(count = 20) {
  for (let turn = 0; turn < count; turn++) await new Promise(setImmediate)
}

/** Serves on a free port until the test ends, and gives the URL. */
export async function listen(t, handlerOrServer) {
  const server = typeof handlerOrServer === 'function' ? createServer(handlerOrServer) : handlerOrServer
  await once(server.listen(0, '127.0.0.1'), 'listening')
  t.after(() => {
    server.closeAllConnections()
    server.close()
  })
  return `http://127.0.0.1:${server.address().port}`
}

/** Runs Node until the test ends, and waits for it to print its URL. */
export async function startServer(t, cwd, args, env) {
  const { NODE_TEST_CONTEXT: _, ...inherited } = process.env
  const child = spawn(process.execPath, args, { cwd, env: { ...inherited, PORT: '0', ...env } })
  const exited = once(child, 'exit')
  t.after(() => child.kill('SIGKILL') && exited)
  let output = ''
  const url = await new Promise((resolve, reject) => {
    exited.then(() => reject(new Error(`the server ended:\n${output}`)))
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (chunk) => {
        output += chunk
        const printed = /(http:\S+:\d+)\s/.exec(output)
        if (printed) resolve(printed[1])
      })
    }
  })
  return { url, child }
}

export async function get(url, options) {
  const response = await fetch(url, options)
  return { status: response.status, headers: response.headers, body: await response.text() }
}

export const exporting = (value) => `export default ${JSON.stringify(value)}\n`

export const BROKEN = 'const fine = 1\nexport default = "<b>oops</b>"\n'
