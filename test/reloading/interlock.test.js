import assert from 'node:assert/strict'
import { AsyncLocalStorage } from 'node:async_hooks'
import { once } from 'node:events'
import { createServer, request } from 'node:http'
import { connect } from 'node:net'
import { test } from 'node:test'
import { exporting, get, latch, listen, reloaderWith, turns } from './support.js'

const NEVER = { drainTimeout: Number.POSITIVE_INFINITY }
const FILES = { 'app/version.ts': exporting(1) }
const save = (app, version) => app.write({ 'app/version.ts': exporting(version) })
const read = (app) => app.reloader.wrap(() => app.App.Version)

/** Starts a unit that reads the version, waits for `finish`, and then does `rest`. */
async function hold(app, rest = () => app.App.Version) {
  const [started, finish] = [latch(), latch()]
  const result = app.reloader.wrap(async () => {
    started.open(app.App.Version)
    await finish
    return rest()
  })
  await started
  return { finish: finish.open, result }
}

for (const watch of [false, true]) {
  test(`a reload waits for running units, and new ones queue behind it (watch: ${watch})`, async (t) => {
    const app = await reloaderWith(t, FILES, { ...NEVER, watch })
    const running = await hold(app)
    const seen = []
    const queued = []
    for (const version of [2, 3, 4]) {
      save(app, version)
      queued.push(read(app).then((value) => seen.push(value)))
      await turns()
    }
    assert.deepEqual([seen, app.counts.reloads], [[], 0])
    running.finish()
    await Promise.all(queued)
    assert.deepEqual([await running.result, seen, app.counts.reloads], [1, [4, 4, 4], 1])
  })

  test(`a unit that arrives during a reload sees the save that came before it (watch: ${watch})`, async (t) => {
    const app = await reloaderWith(t, FILES, { ...NEVER, watch })
    await read(app)
    const [preparing, finish] = [latch(), latch()]
    app.reloader.toPrepare(() => {
      preparing.open(app.App.Version)
      return finish
    })
    save(app, 2)
    const first = read(app)
    await preparing
    save(app, 3)
    const second = read(app)
    finish.open()
    assert.deepEqual([await first, await second], [2, 3])
  })
}

test('units run side by side while nothing changes', async (t) => {
  const app = await reloaderWith(t, FILES, NEVER)
  const running = await hold(app)
  assert.equal(await read(app), 1)
  running.finish()
  await running.result
})

test('a child task never blocks on a reload that waits for its parent', async (t) => {
  const app = await reloaderWith(t, FILES, NEVER)
  const running = await hold(app, async () => {
    const unit = await app.reloader.run()
    const values = await Promise.all([read(app), new Promise((resolve) => setTimeout(() => resolve(read(app))))])
    await unit.complete()
    return values
  })
  save(app, 2)
  const queued = read(app)
  await turns()
  running.finish()
  assert.deepEqual([await running.result, await queued], [[1, 1], 2])
})

test('a child that is not awaited holds up the reload after its parent has ended', async (t) => {
  const app = await reloaderWith(t, FILES, NEVER)
  const child = await app.reloader.wrap(() => hold(app))
  save(app, 2)
  const queued = read(app)
  await turns()
  child.finish()
  assert.deepEqual([await child.result, await queued], [1, 2])
})

test('a unit begun by run holds up a reload until it is completed', async (t) => {
  const app = await reloaderWith(t, FILES, NEVER)
  const begun = latch()
  setImmediate(async () => begun.open(await app.reloader.run()))
  const unit = await begun
  save(app, 2)
  const queued = read(app)
  await turns()
  assert.equal(app.counts.reloads, 0)
  await unit.complete()
  assert.equal(await queued, 2)
})

test("work keeps its caller's own AsyncLocalStorage context through the queue", async (t) => {
  const app = await reloaderWith(t, FILES)
  const storage = new AsyncLocalStorage()
  save(app, 2)
  const ids = [1, 2, 3].map((id) => storage.run(id, () => app.reloader.wrap(() => storage.getStore())))
  assert.deepEqual(await Promise.all(ids), [1, 2, 3])
})

test('units may ask for a reload, even several at once, and wait only for the others', async (t) => {
  const app = await reloaderWith(t, FILES, NEVER)
  const reloadAndRead = () => app.reloader.reload().then(() => app.App.Version)
  const [a, b, bystander] = [await hold(app, reloadAndRead), await hold(app, reloadAndRead), await hold(app)]
  save(app, 2)
  a.finish()
  b.finish()
  await turns()
  bystander.finish()
  assert.deepEqual(await Promise.all([a.result, b.result, bystander.result]), [2, 2, 1])
})

test('a hook may wrap work, but may not reload', async (t) => {
  const app = await reloaderWith(t, FILES, NEVER)
  const seen = []
  app.reloader.toPrepare(async () => {
    seen.push(await read(app), await app.reloader.reload().catch(({ code }) => code))
  })
  await read(app)
  assert.deepEqual(seen, [1, 'TYPEWERK_RELOAD_IN_PROGRESS'])
})

test('after drainTimeout the reload goes ahead, names the job, and never waits for it again', async (t) => {
  const app = await reloaderWith(t, FILES, { drainTimeout: 20 })
  const [started, resume, finished] = [latch(), latch(), latch()]
  app.reloader.wrap(async function pollQueue() {
    started.open(app.App.Version)
    await resume
    save(app, 4)
    finished.open(await read(app))
  })
  await started
  for (const version of [2, 3]) {
    save(app, version)
    assert.equal(await read(app), version)
  }
  const warnings = app.lines.filter((line) => line.includes('without waiting'))
  assert.equal(warnings.length, 1)
  assert.match(warnings[0], /after 20 ms .* wrap\(pollQueue\)/)
  resume.open()
  assert.equal(await finished, 4)
})

test('a request that calls its own server cannot hang it, and the log suggests a rule', async (t) => {
  const app = await reloaderWith(t, FILES, { drainTimeout: 20 })
  const url = await listen(
    t,
    app.reloader.handler(async (req, res) => {
      if (req.url === '/inner') return res.end(String(app.App.Version))
      save(app, 2)
      res.end((await get(`${url}/inner`)).body)
    }),
  )
  assert.equal((await get(`${url}/outer?token=secret`)).body, '2')
  const line = await app.logged(/without waiting/)
  assert.match(line, /GET \/outer\n.*reloader\.skip\('\/outer'\)/)
  assert.doesNotMatch(line, /secret/)
})

async function streaming(t, options, onStream = () => {}) {
  const app = await reloaderWith(t, FILES, options)
  const closed = latch()
  const url = await listen(
    t,
    app.reloader.handler((req, res) => {
      if (req.url === '/') return res.end(String(app.App.Version))
      res.on('close', closed.open).write(String(app.App.Version))
      return onStream(app, res)
    }),
  )
  return { app, url, closed }
}

test('a stream that never ends cannot hang the server', async (t) => {
  const { app, url } = await streaming(t, { drainTimeout: 20 })
  await fetch(`${url}/events`)
  save(app, 2)
  assert.equal((await get(url)).body, '2')
  await app.logged(/reloader\.skip\('\/events'\)/)
})

test('a stream that listens to the signal ends, and holds up nothing', async (t) => {
  const { app, url } = await streaming(t, NEVER, ({ reloader }, res) =>
    reloader.signal.addEventListener('abort', () => res.end('bye')),
  )
  const stream = await fetch(`${url}/events`)
  save(app, 2)
  assert.deepEqual([(await get(url)).body, await stream.text()], ['2', '1bye'])
})

test('a request is running until its response has finished, not until its handler returns', async (t) => {
  const response = latch()
  const { app, url } = await streaming(t, NEVER, (_app, res) => response.open(res))
  await fetch(`${url}/events`)
  save(app, 2)
  const queued = read(app)
  await turns()
  assert.equal(app.counts.reloads, 0)
  ;(await response).end()
  assert.equal(await queued, 2)
})

test('a request ends when its client goes away, though its handler never does', async (t) => {
  const { app, url, closed } = await streaming(t, NEVER, () => latch())
  const client = new AbortController()
  await fetch(`${url}/events`, { signal: client.signal })
  client.abort()
  await closed
  save(app, 2)
  assert.equal((await get(url)).body, '2')
})

test('requests whose client left while they were queued or pipelined hold up nothing', async (t) => {
  const app = await reloaderWith(t, FILES, NEVER)
  for (const queued of [false, true]) {
    const [arrived, gone, handled] = [latch(), latch(), latch()]
    const handler = app.reloader.handler((req) => req.url === '/2' && handled.open())
    const server = createServer((req, res) => {
      handler(req, res)
      if (req.url === '/2') arrived.open()
    }).on('connection', (socket) => socket.on('close', gone.open))
    const { port } = new URL(await listen(t, server))
    const running = await hold(app)
    if (queued) save(app, 3)
    const client = connect(port, '127.0.0.1')
    client.write('GET /1 HTTP/1.1\r\nHost: a\r\n\r\nGET /2 HTTP/1.1\r\nHost: a\r\n\r\n')
    await (queued ? arrived : handled)
    client.destroy()
    await gone
    running.finish()
    await handled
    await app.reloader.reload()
  }
  assert.equal(await read(app), 3)
})

test("a task begun by the events of a request's body belongs to that request", async (t) => {
  const app = await reloaderWith(t, FILES, NEVER)
  const started = latch()
  const url = await listen(
    t,
    app.reloader.handler((req, res) => {
      started.open(app.App.Version)
      req.resume().on('end', async () => res.end(String(await read(app))))
    }),
  )
  const upload = request(url, { method: 'POST' })
  upload.write('half')
  await started
  save(app, 2)
  const queued = read(app)
  await turns()
  const [response] = await once(upload.end('rest'), 'response')
  assert.deepEqual([String(await response.toArray()), await queued], ['1', 2])
})

test('each request is a unit of its own, also if the server was started in one or is wrapped twice', async (t) => {
  const app = await reloaderWith(t, FILES, { drainTimeout: 20 })
  const { reloader } = app
  const started = latch()
  const handler = reloader.handler(reloader.handler((_req, res) => res.end(String(app.App.Version))))
  reloader.wrap(() => listen(t, handler).then(started.open).then(latch))
  const url = await started
  let runs = 0
  reloader.toRun(() => runs++)
  assert.equal((await get(url)).body, '1')
  save(app, 2)
  assert.deepEqual([(await get(url)).body, runs], ['2', 2])
})
