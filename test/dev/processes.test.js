// Ports, connections and processes across a restart, and at the end.
import assert from 'node:assert/strict'
import { once } from 'node:events'
import { connect, createServer } from 'node:net'
import { test } from 'node:test'
import { freePort } from '../support/ports.js'
import { server, startDev } from './support.js'

test('under load no request is refused or cut, and none gets older code than one before it', async (t) => {
  const main = server(
    "import n from './n.js'; import { text } from 'node:stream/consumers'",
    '[n, (await text(request)).length]',
  )
  const dev = await startDev(t, { 'n.ts': 'export default 0', 'main.ts': main })
  let saved = 0
  const client = async (options) => {
    while (saved < 6) {
      const least = saved
      const [n, length] = (await dev.get('/', { method: 'POST', body: 'x'.repeat(100_000), ...options })).split(',')
      assert.ok(Number(n) >= least, `${n} answered after ${least} was saved`)
      assert.equal(length, '100000')
      if (Number(n) === saved) dev.save({ 'n.ts': `export default ${++saved}` })
    }
  }
  await Promise.all([{}, {}, {}, {}, { agent: false }, { agent: false }].map(client))
})

test('each of many idle connections reaches the next process, with its own request', async (t) => {
  const dev = await startDev(t, {
    'n.ts': 'export default 0',
    'main.ts': server("import n from './n.js'", 'n + request.url'),
  })
  const paths = Array.from({ length: 100 }, (_, index) => `/${index}`)
  for (let n = 0; n < 4; n++) {
    if (n > 0) dev.save({ 'n.ts': `export default ${n}` })
    assert.deepEqual(
      await Promise.all(paths.map((path) => dev.get(path))),
      paths.map((path) => n + path),
    )
  }
})

test('if the process of the error page dies, no request is left waiting', async (t) => {
  const dev = await startDev(t, { 'main.ts': server('', '1') })
  dev.save({ 'main.ts': 'throw new Error("broken")' })
  const [, pid] = /crash-(\d+)/.exec(await dev.get('/', { agent: false, headers: { accept: 'text/html' } }))
  process.kill(Number(pid), 'SIGKILL')
  await assert.rejects(dev.get(), { code: /^ECONN(RESET|REFUSED)$/ })
  dev.save({ 'main.ts': server('', '2') })
  await dev.until(/listening/)
  assert.equal(await dev.get(), '2')
})

test('a request that is under way is answered first, and a stream or an upgrade holds nothing up', async (t) => {
  const main = (n) => `import { createServer } from 'node:http'
    process.on('SIGTERM', () => { console.log('terminated'); server.close(); console.log(server.address()); process.exit() })
    let finish: () => void
    process.on('SIGUSR2', () => finish())
    const server = createServer((request, response) => {
      if (request.url === '/events') response.writeHead(200, { 'content-type': 'text/event-stream' }).write('open')
      else if (request.url === '/slow') finish = () => response.end('slow ${n}')
      else response.end('${n}')
      console.log('begun', request.url)
    }).on('upgrade', (_, socket) => socket.write('upgraded')).listen(Number(process.env.PORT), '127.0.0.1', () => console.log('listening'))`
  const dev = await startDev(t, { 'main.ts': main(1) })
  const upgraded = connect(dev.port, '127.0.0.1').on('error', () => {})
  upgraded.write('GET / HTTP/1.1\r\nhost: a\r\nconnection: upgrade\r\nupgrade: x\r\n\r\n')
  await once(upgraded, 'data')
  const stream = assert.rejects(dev.get('/events'))
  await dev.until(/begun \/events/)
  const slow = dev.get('/slow')
  await dev.until(/begun \/slow/)
  dev.save({ 'main.ts': main(2) })
  const next = dev.get('/', { agent: false })
  dev.child.kill('SIGUSR2')
  assert.deepEqual(await Promise.all([slow, next]), ['slow 1', '2'])
  await Promise.all([stream, dev.until(/terminated/)])
})

test('a port that the program has only tried is free at once, and one that it has dropped later', async (t) => {
  const other = await freePort()
  const head = `import { once } from 'node:events'; import net from 'node:net'
    for (const host of ['127.0.0.1', undefined, '127.0.0.1']) {
      const probe = net.createServer().listen(${other}, host)
      await once(probe, 'listening'), await once(probe.close(), 'close')
    }
    const any = net.createServer().listen(0, '127.0.0.1')`
  const dev = await startDev(t, {
    'main.ts': server(`${head}; net.createServer().listen(${other}, '127.0.0.1')`, 'any.address().port'),
  })
  const anyPort = await dev.get()
  dev.save({
    'main.ts': server(`${head}; net.createServer().listen(${other}, '127.0.0.1') // again`, 'any.address().port'),
  })
  assert.equal(await dev.get(), anyPort)
  dev.save({ 'main.ts': server('', '"alone"') })
  assert.equal(await dev.get(), 'alone')
  await once(
    connect(other, '127.0.0.1')
      .resume()
      .on('error', () => {}),
    'close',
  ).catch(() => {})
  await once(createServer().listen(other, '127.0.0.1').unref(), 'listening')
})

test('a port in use is told with its remedy', async (t) => {
  const taken = createServer().listen(0, '127.0.0.1').unref()
  await once(taken, 'listening')
  const options = { env: { PORT: taken.address().port }, ready: /runs again at the next save/ }
  const { firstOutput } = await startDev(t, { 'main.ts': server('', '1') }, options)
  assert.match(firstOutput, /EADDRINUSE.*\n {2}Another process has that port/)
})

const WITH_CHILD = server(
  `import { spawn } from 'node:child_process'
  spawn(process.execPath, ['-e', 'setInterval(() => {}, 1000)'], { stdio: 'inherit' })
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => setImmediate(() => { console.log('cleaned after', signal); process.exit() }))`,
  '1',
)

// The output closes only when every process that has inherited it has gone.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGKILL']) {
  test(`no process outlives the command after ${signal}, not even the child of an earlier run`, async (t) => {
    const dev = await startDev(t, { 'main.ts': WITH_CHILD }, { detached: true })
    dev.save({ 'main.ts': `${WITH_CHILD}//` })
    await dev.until(/cleaned after SIGTERM.*listening/s)
    await dev.spareIsReady()
    process.kill(-dev.child.pid, signal)
    if (signal !== 'SIGKILL') await dev.until(new RegExp(`cleaned after ${signal}`))
    assert.deepEqual(await dev.closed, [null, signal])
  })
}

test('a program that is stuck is killed, and the save is served', async (t) => {
  const dev = await startDev(
    t,
    { 'main.ts': "process.on('SIGTERM', () => {}); console.log('stuck'); for (;;);" },
    { ready: /stuck/ },
  )
  dev.save({ 'main.ts': server('', '1') })
  await dev.until(/killed the program.*listening/s)
})

test('a program that has ended runs again at the next save', async (t) => {
  const dev = await startDev(t, { 'main.ts': 'console.log(1)' }, { ready: /^1\n.* typewerk ended and runs again/m })
  dev.save({ 'main.ts': 'console.log(2); process.exitCode = 4' })
  await dev.until(/^2\n.*failed with exit code 4/m)
})
