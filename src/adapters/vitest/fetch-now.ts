import { readFileSync } from 'node:fs'
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from 'node:worker_threads'
import { ADDRESS, type Fetched, type FetchRequest, workerState } from './internals.js'

const PATIENCE_MS = 120_000

/** Runs in a thread of its own, which does the waiting on the socket while the test's thread sleeps. */
const RELAY = `
  const { address, port, signal } = require('node:worker_threads').workerData
  const reply = (line) => {
    port.postMessage(line)
    Atomics.store(signal, 0, 1)
    Atomics.notify(signal, 0)
  }
  const socket = require('node:net').connect(address)
  require('node:readline').createInterface({ input: socket })
    .on('line', reply)
    .on('error', ({ message }) => reply(JSON.stringify({ error: { message } })))
  port.on('message', (line) => socket.write(line + '\\n'))`

let relay: { port: MessagePort; signal: Int32Array } | undefined

function startRelay() {
  const { port1, port2 } = new MessageChannel()
  const signal = new Int32Array(new SharedArrayBuffer(4))
  const workerData = { address: workerState().providedContext[ADDRESS], port: port2, signal }
  new Worker(RELAY, { eval: true, execArgv: [], env: {}, workerData, transferList: [port2] }).unref()
  return { port: port1, signal }
}

/** Asks Vitest's server for a module, and blocks until it has compiled it. */
export function fetchNow(url: string, importer: string | undefined): Fetched {
  relay ??= startRelay()
  const { port, signal } = relay
  const { environment, filepath } = workerState()
  const request: FetchRequest = {
    url,
    importer,
    environment: environment.viteEnvironment || environment.name,
    testFile: filepath,
  }
  Atomics.store(signal, 0, 0)
  port.postMessage(JSON.stringify(request))
  if (Atomics.wait(signal, 0, 0, PATIENCE_MS) === 'timed-out') {
    // A late reply must not pass for the next one.
    relay = undefined
    throw new Error(`Vitest did not compile ${url} within ${PATIENCE_MS / 1000} s`)
  }
  const { fetched, error } = JSON.parse(receiveMessageOnPort(port)?.message)
  if (error) throw Object.assign(new Error(error.message), { code: error.code })
  // With Vitest's own disk cache on, the reply names a file.
  return 'tmp' in fetched ? { ...fetched, code: readFileSync(fetched.tmp, 'utf8') } : fetched
}
