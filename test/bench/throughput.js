import assert from 'node:assert/strict'
import { once } from 'node:events'
import { connect } from 'node:net'
import { compare, interleave, medians } from './report.js'
import { startServer, withServers } from './server.js'
import { generatedProject } from './workspace.js'

const CONNECTIONS = 16
const REQUESTS_EACH = 1500
const REQUEST = Buffer.from('GET / HTTP/1.1\r\nHost: localhost\r\n\r\n')

/** On bare sockets, because Node's HTTP client is slower than the server and would be what is measured. */
async function requestsPerSecond({ port }) {
  const sockets = Array.from({ length: CONNECTIONS }, () => connect({ host: '127.0.0.1', port, noDelay: true }))
  await Promise.all(sockets.map((socket) => once(socket, 'connect')))
  const start = performance.now()
  await Promise.all(
    sockets.map((socket) => {
      let left = REQUESTS_EACH
      socket.on('data', (response) => {
        assert.equal(response.latin1Slice(response.length - 2), '40')
        if (--left > 0) socket.write(REQUEST)
        else socket.destroy()
      })
      socket.write(REQUEST)
      return once(socket, 'close')
    }),
  )
  return (CONNECTIONS * REQUESTS_EACH * 1000) / (performance.now() - start)
}

export async function throughput(rounds) {
  const dir = await generatedProject('throughput', 1000)
  const modes = ['bare', 'watching', 'off']
  const samples = { bare: [], watching: [], off: [] }
  // Two processes that run the same code differ by a few per cent for as long as they live, so several are tried.
  for (let generation = 0; generation < 3; generation++) {
    // When V8 shrinks the heap of an idle server, Node's `nextTick` can get five times slower for good, in any mode.
    const start = (mode) => startServer(dir, ['--no-memory-reducer', 'serve-handler.js', mode])
    const starters = Object.fromEntries(modes.map((mode) => [mode, () => start(mode)]))
    await withServers(starters, async (servers) => {
      const measurements = Object.fromEntries(modes.map((mode) => [mode, () => requestsPerSecond(servers[mode])]))
      await interleave(1, measurements)
      const taken = await interleave(rounds, measurements)
      for (const mode of modes) samples[mode].push(...taken[mode])
    })
  }
  const { bare, watching, off } = medians(samples)
  compare('Requests through reloader.handler, watching', '/s', watching, { 'bare handler': bare }, { atLeast: 0.9 })
  compare('Requests through reloader.handler, reloading off', '/s', off, { 'bare handler': bare }, { atLeast: 0.97 })
}
