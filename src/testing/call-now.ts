import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from 'node:worker_threads'
import { provided, workerState } from './internals/worker.js'
import type { Call } from './protocol.js'

const TIMEOUT_MS = 120_000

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
  const workerData = { address: provided().address, port: port2, signal }
  new Worker(RELAY, { eval: true, execArgv: [], env: {}, workerData, transferList: [port2] }).unref()
  return { port: port1, signal }
}

/** Calls Vitest's server, and blocks until it answers. `read` is the managed file that the call is for. */
export function callNow<Result>(method: Call['method'], args: Call['args'], read?: string): Result {
  relay ??= startRelay()
  const { port, signal } = relay
  const call: Call = { method, args, read: read === undefined ? undefined : { file: read, by: workerState().filepath } }
  Atomics.store(signal, 0, 0)
  port.postMessage(JSON.stringify(call))
  if (Atomics.wait(signal, 0, 0, TIMEOUT_MS) === 'timed-out') {
    // A new relay is started, so that a late reply is not taken for the answer to the next call.
    relay = undefined
    throw new Error(`Vitest did not compile ${args[0]} within ${TIMEOUT_MS / 1000} s`)
  }
  const { result, error } = JSON.parse(receiveMessageOnPort(port)?.message)
  if (error) throw Object.assign(new Error(error.message), { code: error.code })
  return result
}
