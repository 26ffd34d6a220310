import assert from 'node:assert/strict'
import { test } from 'node:test'
import { exporting, get, latch, listen, reloaderWith } from './support.js'

/** `reloads` says whether a request that follows a save gets the new code, by either kind of adapter. */
async function withRules(t, configure = () => {}) {
  const app = await reloaderWith(t, { 'app/a.ts': exporting(0) })
  const { App, reloader, write } = app
  configure(reloader)
  const url = await listen(
    t,
    reloader.handler((_req, res) => res.end(String(App.A))),
  )
  const direct = reloader.fetch(() => new Response(String(App.A)))
  let version = 0
  const reloads = async (path, options) => {
    await reloader.wrap(() => App.A)
    const outcomes = []
    for (const send of [fetch, direct]) {
      write({ 'app/a.ts': exporting(++version) })
      outcomes.push((await (await send(new Request(url + path, options))).text()) === String(version))
    }
    assert.equal(outcomes[0], outcomes[1])
    return outcomes[0]
  }
  const reloading = async (paths) => {
    const found = []
    for (const path of paths) if (await reloads(path)) found.push(path)
    return found
  }
  return { ...app, reloads, reloading }
}

test('by default the favicon and assets are skipped, unless they are forced', async (t) => {
  const { reloads, reloading, lines } = await withRules(t)
  const skipped = ['/favicon.ico', '/a/b.css?v=1', '/logo.PNG', '/a.js?not_force_autoload']
  const kept = ['/', '/posts/1.json', '/?file=a.css', '/a.js?force_autoload', '/a.js?x=1&force_autoload=1']
  assert.deepEqual(await reloading([...skipped, ...kept]), kept)
  assert.equal(await reloads('/favicon.ico', { headers: { 'Force-Autoload': '1' } }), true)
  assert.equal(await reloads('/upload/a.png', { method: 'PUT' }), true)
  assert.match(lines.join('\n'), /GET \/a\/b\.css is skipped/)
})

test('a rule takes a prefix, a RegExp or a function, and later rules win', async (t) => {
  const { reloads, reloading } = await withRules(t, (reloader) =>
    reloader
      .skip('/api', /^\/health/g, ({ method, headers }) => method === 'POST' && headers['x-poll'] === 'yes')
      .keep('/api/dev/', 'assets'),
  )
  const kept = ['/apiary', '/api/dev/1', '/api/a.css']
  const skipped = ['/api', '/api/1', '/api?force_autoload', '/healthz', '/healthz']
  assert.deepEqual(await reloading([...skipped, ...kept]), kept)
  assert.equal(await reloads('/', { method: 'POST', headers: { 'X-Poll': 'yes' } }), false)
})

test("'all', 'xhr' and 'forced' match what they say", async (t) => {
  const manual = await withRules(t, (reloader) => reloader.skip('all').keep('forced'))
  assert.deepEqual(await manual.reloading(['/', '/?force_autoload']), ['/?force_autoload'])
  const { reloads } = await withRules(t, (reloader) => reloader.skip('xhr'))
  assert.equal(await reloads('/', { headers: { 'X-Requested-With': 'XMLHttpRequest' } }), false)
  assert.equal(await reloads('/', { headers: { 'Sec-Fetch-Dest': 'empty' } }), false)
  assert.equal(await reloads('/'), true)
})

test('a matcher can be named or replaced, and an unknown name is refused', async (t) => {
  const { reloader, reloading } = await withRules(t)
  assert.throws(() => reloader.skip('probes'), /must be 'all', 'assets', 'xhr', 'forced', a path .* but is 'probes'/)
  reloader.defineMatcher('probes', ({ path }) => path === '/up').skip('probes')
  reloader.defineMatcher('assets', ({ path }) => path.endsWith('.css'))
  assert.deepEqual(await reloading(['/up', '/a.css', '/a.js']), ['/a.js'])
})

test('a skipped request is prepared for and runs hooks, holds up no reload, and may wrap work that does', async (t) => {
  const { App, reloader, write } = await reloaderWith(t, { 'app/a.ts': exporting(1) }, { drainTimeout: Infinity })
  const trace = []
  const message = latch()
  reloader.toPrepare(() => trace.push('prepare')).toRun(() => trace.push('run'))
  const url = await listen(
    t,
    reloader.skip('/events').handler(async (_req, res) => {
      res.write(String(App.A))
      await message
      await reloader.wrap(() => res.end(String(App.A)))
    }),
  )
  const stream = await fetch(`${url}/events`)
  write({ 'app/a.ts': exporting(2) })
  message.open()
  assert.deepEqual([await stream.text(), trace], ['12', ['prepare', 'run', 'prepare']])
})

test('a skipped request does not queue behind a reload, so a server may call itself there', async (t) => {
  const { reloader } = await reloaderWith(t, { 'app/a.ts': exporting(1) }, { drainTimeout: Infinity })
  const [started, reloading] = [latch(), latch()]
  const url = await listen(
    t,
    reloader.skip('/inner').handler(async (req, res) => {
      if (req.url === '/inner') return res.end('inner')
      started.open()
      await reloading
      res.end((await get(`${url}/inner`)).body)
    }),
  )
  const outer = get(url)
  await started
  const reloaded = reloader.reload()
  reloading.open()
  assert.equal((await outer).body, 'inner')
  await reloaded
})
