import assert from 'node:assert/strict'
import { renameSync, writeFileSync } from 'node:fs'
import { Agent, get } from 'node:http'
import { join } from 'node:path'
import { test } from 'node:test'
import { writeProject } from '../support/tree.js'
import { BROKEN, startServer } from './support.js'

const CLIENTS = 50
const SAVES = 100
const isBroken = (save) => save % 7 === 3 || save % 10 === 4
const versionFile = (save) => (isBroken(save) ? BROKEN : `export class Version { static number: number = ${save} }`)

const PROJECT = {
  'app/version.ts': versionFile(0),
  'app/models/first.ts': "import { Version } from '../version.js'\nexport const First = { Version }",
  'app/services/second.ts': "import { App } from '../../app.js'\nexport const Second = { Version: App.Version }",
  'app.js': `
    import { Loader } from 'typewerk'
    export const loader = new Loader().pushDir('app').enableReloading()
    export const App = loader.setup()`,
  'server.js': `
    import { createServer } from 'node:http'
    import { setTimeout } from 'node:timers/promises'
    import { Reloader } from 'typewerk'
    import { App, loader } from './app.js'
    const reloader = new Reloader(loader, { onError: 'keep', scope: process.env.SCOPE, drainTimeout: Infinity })
    if (process.env.WATCH) await reloader.watch()
    let requests = 0
    const server = createServer(reloader.handler(async (_req, res) => {
      const before = App.Models.First.Version
      await setTimeout(requests++ % 4)
      const after = await reloader.wrap(() => App.Services.Second.Version)
      res.end(JSON.stringify({ same: before === after, number: after.number, pid: process.pid }))
    }))
    server.listen(0, '127.0.0.1', () => process.send || console.log('http://127.0.0.1:' + server.address().port))`,
  'cluster.js': `
    import cluster from 'node:cluster'
    cluster.setupPrimary({ exec: 'server.js' })
    let listening = 0
    cluster.on('listening', (_worker, { port }) => ++listening === 3 && console.log('http://127.0.0.1:' + port))
    for (let worker = 0; worker < 3; worker++) cluster.fork()`,
}

function client(t, url) {
  const agent = new Agent({ keepAlive: true })
  t.after(() => agent.destroy())
  return async () => {
    const response = await new Promise((resolve, reject) => get(url, { agent }, resolve).on('error', reject))
    const body = (await response.toArray()).join('')
    assert.equal(response.statusCode, 200, body)
    return JSON.parse(body)
  }
}

const RUNS = [
  { entry: 'server.js', SCOPE: 'all', WATCH: 'yes' },
  { entry: 'server.js', SCOPE: 'changed', WATCH: '' },
  { entry: 'cluster.js', SCOPE: 'changed', WATCH: 'yes' },
  { entry: 'cluster.js', SCOPE: 'all', WATCH: '' },
]

for (const { entry, ...env } of RUNS) {
  const setting = `${entry}, scope '${env.SCOPE}', ${env.WATCH ? 'watching' : 'by stat'}`
  test(`during 100 saves, some broken, no request of 50 clients fails or sees two versions (${setting})`, async (t) => {
    const dir = writeProject(t, PROJECT)
    const { url } = await startServer(t, dir, [entry], { ...env, TYPEWERK_CACHE_DIR: join(dir, 'cache') })
    const clients = Array.from({ length: CLIENTS }, () => client(t, url))
    const workers = new Set((await Promise.all(clients.map((ask) => ask()))).map(({ pid }) => pid))
    assert.equal(workers.size, entry === 'cluster.js' ? 3 : 1)

    let saving = true
    const keepAsking = async (ask) => {
      for (let latest = 0; saving; ) {
        const { same, number } = await ask()
        assert.ok(same && number >= latest && !isBroken(number), `saw ${number} after ${latest}, same: ${same}`)
        latest = number
      }
    }
    const keepSaving = async (ask) => {
      const file = join(dir, 'app/version.ts')
      const immediate = !env.WATCH || process.platform === 'linux'
      for (let save = 1; save <= SAVES && saving; save++) {
        writeFileSync(save % 2 ? file : `${file}.tmp`, versionFile(save))
        if (save % 2 === 0) renameSync(`${file}.tmp`, file)
        const { number } = await ask()
        if (immediate && !isBroken(save)) assert.equal(number, save)
      }
      if (!immediate) for (const each of clients) while ((await each()).number !== SAVES);
    }
    const tasks = [...clients.map(keepAsking), keepSaving(client(t, url))]
    const stop = () => {
      saving = false
    }
    await Promise.all(tasks.map((task) => task.finally(stop)))
    for (const { number } of await Promise.all(clients.map((ask) => ask()))) assert.equal(number, SAVES)
  })
}
