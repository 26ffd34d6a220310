// The port is the supervisor's until a server reads a request, and the program can't tell that it was kept open.
import assert from 'node:assert/strict'
import { once } from 'node:events'
import http2 from 'node:http2'
import https from 'node:https'
import { connect } from 'node:net'
import { join } from 'node:path'
import { test } from 'node:test'
import { server, startDev } from './support.js'

const REQUEST = 'GET / HTTP/1.1\r\nhost: a\r\n\r\n'
const WITH_N = "import n from './n.js'"

test('a program may first try its port, by listening on any host or by connecting, and no request is lost', async (t) => {
  const head = `import { once } from 'node:events'; import net from 'node:net'; import { setTimeout } from 'node:timers/promises'
    const port = Number(process.env.PORT), seen: unknown[] = []
    for (const host of ['127.0.0.1', undefined, '0.0.0.0']) {
      for (const listener of [undefined, () => seen.push('a connection')]) {
        const probe = net.createServer(listener).listen(port, host)
        await once(probe, 'listening'), listener || (await setTimeout(20)), seen.push(probe.address().port === port)
        await once(probe.close(), 'close')
      }
    }
    seen.push(await once(net.connect(port, '127.0.0.1'), 'connect').catch((error) => error.message))`
  const dev = await startDev(t, { 'main.ts': server(head, 'seen') })
  const fresh = await dev.get()
  assert.equal(fresh, `${'true,'.repeat(6)}connect ECONNREFUSED 127.0.0.1:${dev.port}`)
  dev.save({ 'main.ts': server(head, '"again " + seen') })
  assert.deepEqual(await Promise.all([dev.get(), dev.get('/', { agent: false })]), Array(2).fill(`again ${fresh}`))
})

test('a save may change the host, and the port is kept open again from then on', async (t) => {
  const dev = await startDev(t, { 'main.ts': server('', '1') })
  const anyHost = (n) => server('', `[${n}, server.address().port]`).replace("'127.0.0.1'", "'0.0.0.0'")
  dev.save({ 'main.ts': anyHost(2) })
  await dev.until(/restarted/)
  assert.equal(await dev.get(), `2,${dev.port}`)
  dev.save({ 'main.ts': anyHost(3) })
  assert.equal(await dev.get(), `3,${dev.port}`)
})

test('a port that a child process finds taken is no longer kept open, and dev says so', async (t) => {
  const head = `${WITH_N}; import { spawnSync } from 'node:child_process'
    const probe = spawnSync(process.execPath, ['-e', 'net.createServer().listen(process.env.PORT, "127.0.0.1", process.exit)'])
    if (probe.status) throw new Error('port ' + process.env.PORT + ' is taken')`
  const dev = await startDev(t, { 'n.ts': 'export default 0', 'main.ts': server(head, 'n') })
  dev.save({ 'n.ts': 'export default 1' })
  await dev.until(/doesn't keep port \d+ open.*listening/s)
  assert.equal(await dev.get(), '1')
  dev.save({ 'n.ts': 'export default 2' })
  assert.doesNotMatch(await dev.until(/listening/), /taken/)
  assert.equal(await dev.get(), '2')
})

test('a waiting request gets the error page if the listen callback throws, and the context of listen if not', async (t) => {
  const main = (
    callback,
  ) => `import { AsyncLocalStorage } from 'node:async_hooks'; import { createServer } from 'node:http'
    const storage = new AsyncLocalStorage()
    storage.run('tenant', () => createServer((_, response) => response.end(storage.getStore()))
      .listen(Number(process.env.PORT), '127.0.0.1', async () => { ${callback} }))`
  const dev = await startDev(t, { 'main.ts': main("console.log('listening')") })
  assert.equal(await dev.get(), 'tenant')
  dev.save({ 'main.ts': main("await null; throw new Error('no database')") })
  assert.match(await dev.get(), /no database/)
  dev.save({ 'main.ts': main('') })
  assert.deepEqual([await dev.get(), await dev.get('/', { agent: false })], ['tenant', 'tenant'])
})

test('a pipelined request is answered by the process that saw it begin, or by the next if it follows the save', async (t) => {
  const head = `${WITH_N}; import { once } from 'node:events'`
  const main = server(
    head,
    `(request.url === '/slow' && (console.log('begun'), await once(process, 'SIGUSR2')), 'n=' + n)`,
  )
  const dev = await startDev(t, { 'n.ts': 'export default 0', 'main.ts': main })
  const socket = connect(dev.port, '127.0.0.1')
  t.after(() => socket.destroy())
  let received = ''
  socket.on('data', (chunk) => (received += chunk))
  const answers = async (count) => {
    while ((received.match(/n=\d/g)?.length ?? 0) < count) await once(socket, 'data')
    return received.match(/n=\d/g).join()
  }
  socket.write(REQUEST + REQUEST.slice(0, 20))
  await answers(1)
  dev.save({ 'n.ts': 'export default 1' })
  // The old process hears of the save at this request.
  const other = dev.get('/', { agent: false })
  socket.write(REQUEST.slice(20))
  assert.deepEqual([await answers(2), await other], ['n=0,n=0', 'n=1'])
  socket.write(REQUEST.replace('/', '/slow'))
  await dev.until(/begun/)
  dev.save({ 'n.ts': 'export default 2' })
  socket.write(REQUEST)
  dev.child.kill('SIGUSR2')
  assert.equal(await answers(4), 'n=0,n=0,n=1,n=2')
})

test('HTTP/2 finishes a request under way, refuses one after the save, and has the error page', async (t) => {
  const head = `${WITH_N}; import { once } from 'node:events'`
  const main = server(head, `(request.url === '/slow' && (console.log('begun'), await once(process, 'SIGUSR2')), n)`)
  const dev = await startDev(t, { 'n.ts': 'export default 0', 'main.ts': main.replace('node:http', 'node:http2') })
  const open = () => http2.connect(`http://127.0.0.1:${dev.port}`).on('error', () => {})
  const get = async (session, path = '/') => (await session.request({ ':path': path }).toArray()).join('')
  const session = open()
  const slow = get(session, '/slow')
  await dev.until(/begun/)
  dev.save({ 'n.ts': 'throw new Error("broken")\nexport default 1' })
  await assert.rejects(get(session), /REFUSED_STREAM|GOAWAY/)
  dev.child.kill('SIGUSR2')
  assert.equal(await slow, '0')
  const next = open()
  assert.match(await get(next), /broken/)
  next.destroy()
})

test('a kept connection under TLS is closed rather than answered by old code', async (t) => {
  // A shared key needs no certificate.
  const tls = "{ ciphers: 'PSK', maxVersion: 'TLSv1.2', pskCallback: () => Buffer.alloc(16) }, "
  const main = server(
    `${WITH_N}; import { once } from 'node:events'`,
    `(request.url === '/slow' && (console.log('begun'), await once(process, 'SIGUSR2')), n)`,
  )
    .replace('node:http', 'node:https')
    .replace('createServer(', `createServer(${tls}`)
  const dev = await startDev(t, { 'n.ts': 'export default 0', 'main.ts': main })
  const pskCallback = () => ({ psk: Buffer.alloc(16), identity: 'test' })
  const agent = new https.Agent({ keepAlive: true, ciphers: 'PSK', pskCallback, checkServerIdentity: () => {} })
  t.after(() => agent.destroy())
  const get = (path = '/') => dev.get(path, { agent, protocol: 'https:' })
  const slow = get('/slow')
  await dev.until(/begun/)
  assert.deepEqual([await get(), await get()], ['0', '0'])
  dev.save({ 'n.ts': 'export default 1' })
  await assert.rejects(get(), { code: /^(?:ECONNRESET|EPIPE)$/ })
  dev.child.kill('SIGUSR2')
  assert.deepEqual([await slow, await dev.until(/listening/).then(() => get())], ['0', '1'])
})

test('in a cluster no request gets old code or is lost, on a new connection or a kept one', async (t) => {
  const main = `${WITH_N}; import cluster from 'node:cluster'; import { createServer } from 'node:http'; import { text } from 'node:stream/consumers'
    if (cluster.isPrimary) cluster.fork().on('message', () => process.exit(1))
    else createServer(async (request, response) => response.end(n + ' ' + (await text(request)).length))
      .listen(Number(process.env.PORT), '127.0.0.1', () => console.log('listening'))`
  const dev = await startDev(t, { 'n.ts': 'export default 0', 'main.ts': main })
  const post = (options) => dev.get('/', { method: 'POST', body: 'x'.repeat(200_000), ...options })
  for (let n = 0; n < 3; n++) {
    dev.save({ 'n.ts': `export default ${n}` })
    assert.deepEqual(await Promise.all([post(), post({ agent: false })]), Array(2).fill(`${n} 200000`))
  }
})

test('a Unix socket is free for the next process, and dev says once that it is not kept open', async (t) => {
  const main = server(WITH_N, 'n').replace("Number(process.env.PORT), '127.0.0.1'", "'app.sock'")
  const dev = await startDev(t, { 'n.ts': 'export default 0', 'main.ts': main })
  for (const n of [1, 2]) {
    dev.save({ 'n.ts': `export default ${n}` })
    assert.equal(/doesn't keep a Unix socket open/.test(await dev.until(/restarted in/)), n === 1)
    assert.equal(await dev.get('/', { socketPath: join(dev.dir, 'app.sock') }), String(n))
  }
})

test('a program that waits for its server to close is not held up by an event stream or an upgrade', async (t) => {
  const main = (n) => `import { createServer } from 'node:http'
    process.on('SIGTERM', () => server.close(() => { console.log('closed'); process.exit() }))
    const server = createServer((request, response) => {
      if (request.url === '/') return response.end('${n}')
      response.setHeader('content-type', 'text/event-stream').write('open'), console.log('begun')
    }).on('upgrade', (_, socket) => socket.write('upgraded')).listen(Number(process.env.PORT), '127.0.0.1', () => console.log('listening'))`
  const dev = await startDev(t, { 'main.ts': main(1) })
  const upgraded = connect(dev.port, '127.0.0.1').on('error', () => {})
  upgraded.write('GET / HTTP/1.1\r\nhost: a\r\nconnection: upgrade\r\nupgrade: x\r\n\r\n')
  await once(upgraded, 'data')
  const stream = assert.rejects(dev.get('/events'))
  await dev.until(/begun/)
  dev.save({ 'main.ts': main(2) })
  assert.equal(await dev.get(), '2')
  assert.match(await dev.until(/listening/), /closed/)
  await stream
})

test('the error page shows what a program has printed before it exited, but not to a foreign name', async (t) => {
  const dev = await startDev(t, { 'main.ts': server('', '1') })
  const printers = [
    [
      "console.error('\\x1b[31mNo provider for Users\\x1b[0m')",
      /code 1\. It last printed:\n {2}No provider for Users\n/,
    ],
    [
      "(await import('node:fs')).writeSync(1, JSON.stringify({ err: { stack: 'Error: twice\\n at boot' } }) + '\\n')",
      /Error: twice\n +at boot/,
    ],
  ]
  for (const [print, shown] of printers) {
    dev.save({ 'main.ts': `${print}; process.exit(1)` })
    assert.match(await dev.get(), shown)
    assert.doesNotMatch(await dev.get('/', { headers: { host: 'elsewhere.example' } }), shown)
  }
})

test("a restart's time lasts until the server is ready, and none is given where no server is known", async (t) => {
  const main = (ms) => server(`await new Promise((done) => setTimeout(done, ${ms}))`, '1')
  const dev = await startDev(t, { 'main.ts': 'throw new Error("not yet")' }, { ready: /runs again/ })
  dev.save({ 'main.ts': main(0) })
  assert.match(await dev.until(/listening/), /restarted main\.ts/)
  dev.save({ 'main.ts': main(500) })
  assert.ok(Number(/restarted in (\d+) ms/.exec(await dev.until(/ ms/))[1]) >= 500)
})
