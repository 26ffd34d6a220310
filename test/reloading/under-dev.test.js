// What a Reloader does by itself under `typewerk dev`, and to keep a long session small.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { startDev } from '../dev/support.js'
import { nodeJson } from '../support/process.js'
import { writeProject } from '../support/tree.js'
import { exporting } from './support.js'

const MANY = Object.fromEntries(Array.from({ length: 300 }, (_, n) => [`app/d${n % 3}/n${n}.js`, exporting(n)]))

const HEAD = `import fs from 'node:fs'
  import { Loader, Reloader } from 'typewerk'
  const loader = new Loader().pushDir('app').enableReloading(), App = loader.setup()
  const reloader = new Reloader(loader, { logger() {} })`

test('with many files a request looks at none of them, and still sees the save before it', {
  skip: process.platform !== 'linux' && 'other systems give their events some time after the save',
  timeout: 120_000,
}, async (t) => {
  const dev = await startDev(t, {
    ...MANY,
    'main.ts': `${HEAD}
      import { createServer } from 'node:http'
      let looks = 0
      const { lstatSync } = fs
      fs.lstatSync = (path, options) => ((looks += Number(path.endsWith('n299.js'))), lstatSync(path, options))
      createServer(reloader.handler((request, response) => response.end(String(request.url === '/' ? App.D0.N0 : looks))))
        .listen(Number(process.env.PORT), '127.0.0.1', () => console.log('listening'))`,
  })
  const looksOfTenRequests = async () => {
    const before = await dev.get('/looks')
    for (let request = 0; request < 9; request++) await dev.get()
    return (await dev.get('/looks')) - before
  }
  // Until the watchers have started, each request looks.
  while ((await looksOfTenRequests()) > 0) t.signal.throwIfAborted()
  for (let version = 1; version <= 20; version++) {
    dev.save({ 'app/d0/n0.js': exporting(version) })
    assert.equal(await dev.get(), String(version))
  }
  assert.ok(Number(await dev.get('/looks')) > 0)
})

test('under --polling it starts no watcher, since the files may give no events', async (t) => {
  const files = {
    ...MANY,
    'main.ts': `${HEAD}
      import { createRequire } from 'node:module'
      await reloader.wrap(() => App.D0.N0)
      console.log('has a watcher:', Object.keys(createRequire(import.meta.url).cache).some((id) => id.includes('chokidar')))`,
  }
  const output = async (...flags) =>
    (await startDev(t, files, { args: [...flags, 'main.ts'], ready: /has a watcher: \w+/ })).firstOutput
  assert.match(await output(), /true$/)
  assert.match(await output('--polling'), /false$/)
})

test('watchers that nobody has asked for let a script end', async (t) => {
  const main = `${HEAD}
    await reloader.wrap(() => App.D0.N0)
    await new Promise((resolve) => setTimeout(resolve, 200))`
  await startDev(t, { ...MANY, 'main.ts': main }, { ready: /typewerk ended/ })
})

test('old code is collected once reloads have swollen the process', async (t) => {
  const dir = writeProject(t, {
    'app/table.js': 'export default Array.from({ length: 100_000 }, (_, index) => ({ index }))',
    'main.js': `${HEAD}
      const sizes = []
      for (let reload = 0; reload < 80; reload++) {
        await reloader.reload()
        await reloader.wrap(() => App.Table)
        sizes.push(process.memoryUsage.rss())
      }
      console.log(JSON.stringify(Math.max(...sizes) / sizes[0]))`,
  })
  const growth = await nodeJson(dir, ['main.js'])
  assert.ok(growth < 2, `the process grew to ${growth} times its size`)
})
