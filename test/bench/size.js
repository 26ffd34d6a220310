// Whether costs follow the size of a project, and the number of its reloads.
import assert from 'node:assert/strict'
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import { nodeJson } from '../support/process.js'
import { writeFiles } from '../support/tree.js'
import { CONTROLLER, editController } from './app.js'
import { compare, figure, interleave, medians, row } from './report.js'
import { startServer, withServers } from './server.js'
import { environmentFor, generatedProject } from './workspace.js'

const startDev = (dir) =>
  startServer(dir, ['../node_modules/typewerk/dist/cli.js', 'dev', 'serve-in-dev.js'], { quiet: true })

/** Gives a function that saves the controller, and checks that the very next request gets the new code. */
function saver(dir, server) {
  const file = join(dir, CONTROLLER.file)
  const original = readFileSync(file, 'utf8')
  let saves = 1
  return async () => {
    writeFileSync(file, editController(original, ++saves))
    assert.equal(await server.ask('/'), String(CONTROLLER.version - 1 + saves))
  }
}

/** The processor time of a process and all that descend from it. Linux counts it in hundredths of a second. */
function processorMs(pid) {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ').slice(11, 13)
  const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean)
  return children.reduce((sum, child) => sum + processorMs(child), 10 * (Number(user) + Number(system)))
}

async function workUntilIdle(server) {
  assert.equal(await server.ask('/up'), 'up')
  for (let before = 0; ; await setTimeout(1500)) {
    const now = processorMs(server.pid)
    if (now - before < 80) return now
    before = now
  }
}

export async function watchingStart(rounds) {
  if (process.platform !== 'linux') return console.error('the start of watching is measured only on Linux')
  const startWith = async (directories) => {
    const dir = await generatedProject(`directories-${directories}`, 0)
    const places = Array.from({ length: directories * 4 }, (_, n) => [n >> 2, n % 4])
    const files = places.map(([at, n]) => [`app/area${at % 20}/part${at}/item${n}.ts`, `export class Item${n} {}\n`])
    writeFiles(dir, Object.fromEntries(files))
    return () => withServers({ server: () => startDev(dir) }, ({ server }) => workUntilIdle(server))
  }
  const starts = { ours: await startWith(4000), '1,000 directories': await startWith(1000) }
  const { ours, ...peers } = medians(await interleave(Math.ceil(rounds / 3), starts))
  compare('typewerk dev, 4,000 directories of 4 files: processor time until idle', 'ms', ours, peers, { atMost: 5 })
}

export async function requestScaling(rounds) {
  const starter = (count) => async () => {
    const dir = await generatedProject(`requests-${count}`, count)
    const server = await startDev(dir)
    return Object.assign(server, { save: saver(dir, server) })
  }
  await withServers({ ours: starter(10_000), '1,000 files': starter(1000) }, async (servers) => {
    const timings = Object.entries(servers).map(([name, server]) => [
      name,
      async () => {
        const start = performance.now()
        await server.ask('/')
        return performance.now() - start
      },
    ])
    for (const server of Object.values(servers)) for (let round = 0; round < 10; round++) await server.save()
    await setTimeout(3000)
    const { ours, ...peers } = medians(await interleave(rounds * 50, Object.fromEntries(timings)))
    compare('typewerk dev, 10,000 files: a request, with no watch()', 'ms', ours, peers, { atMost: 1.3 })
  })
}

export async function largeCache() {
  const dir = await generatedProject('cache', 20_000)
  const env = { ...environmentFor(dir), TYPEWERK_CACHE_DIR: '' }
  const compiles = async () => (await nodeJson(dir, ['uses-cache.js'], { env, timeout: 600_000 })).hasCompiled
  assert.ok(await compiles())
  // The second boot adds bytecode to each entry, and the third finds the cache at its full size.
  const verdict = [await compiles(), await compiles()].includes(true) ? 'MISSED' : 'met'
  const paths = readdirSync(env.TMPDIR, { recursive: true }).map((name) => join(env.TMPDIR, name))
  const mb = paths.reduce((sum, path) => sum + statSync(path).size, 0) / 2 ** 20
  row('The compile cache of 20,000 files', figure(mb, 'MB'), '', '', `a later boot compiles nothing: ${verdict}`)
}

export async function reloadMemory() {
  const dir = await generatedProject('reloads', 1000)
  const start = () => startServer(dir, ['serve-typewerk.js', 'all', 'generated'], { quiet: true })
  // A process that has had to compile every file starts out larger, which would flatter the ratio.
  await withServers({ server: start }, ({ server }) => server.ask('/all'))
  await withServers({ server: start }, async ({ server }) => {
    const rss = async () => Number(await server.ask('/rss')) / 2 ** 20
    const save = saver(dir, server)
    await server.ask('/all')
    const first = await rss()
    let most = first
    for (let reload = 0; reload < 1000; reload++) {
      await save()
      most = Math.max(most, await rss())
    }
    compare('The highest RSS in 1,000 quick reloads', 'MB', most, { 'at the start': first }, { atMost: 2 })
  })
}
