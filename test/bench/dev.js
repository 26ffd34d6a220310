// `typewerk dev` and `typewerk run`, beside the tsx commands that they replace.
import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import { freePort } from '../support/ports.js'
import { CONTROLLER, editController } from './app.js'
import { boot, race } from './boot.js'
import { compare, figure, median, row } from './report.js'
import { startServer, withServers } from './server.js'
import { generatedProject } from './workspace.js'

const TYPEWERK = '../node_modules/typewerk/dist/cli.js'
const TSX = '../node_modules/tsx/dist/cli.mjs'
const COMMANDS = { ours: [TYPEWERK, 'dev'], 'tsx watch': [TSX, 'watch', '--clear-screen=false'] }
const APART_MS = 3000

export async function runTimes(rounds) {
  const dir = await generatedProject('run', 1000)
  // Node 20 runs hooks in a thread, which it must start first.
  const atMost = process.version.startsWith('v20.') ? 0.7 : 0.45
  for (const [title, program, answer] of [
    ['one controller', 'import-one', { version: CONTROLLER.version }],
    ['all 1,000 files', 'import-all', { version: CONTROLLER.version, classes: 1000 }],
  ]) {
    const entry = program === 'import-one' ? `./${CONTROLLER.file.slice(0, -3)}.js` : './all.js'
    const count = answer.classes ? ', classes: Object.keys(all).length' : ''
    writeFileSync(
      join(dir, `${program}.ts`),
      `import * as all from '${entry}'\nconsole.log(JSON.stringify({ version: all.ControllersItem0.version()${count} }))`,
    )
    const boots = {
      ours: boot(dir, [TYPEWERK, 'run', `${program}.ts`], answer),
      tsx: boot(dir, [TSX, `${program}.ts`], answer),
    }
    await race(`typewerk run, ${title}`, rounds, boots, { atMost })
  }
}

async function startDev(command, count) {
  const dir = await generatedProject('dev', count)
  const server = await startServer(dir, [...COMMANDS[command], 'server.ts'], {
    env: { PORT: await freePort() },
    quiet: true,
  })
  const file = join(dir, CONTROLLER.file)
  const [original, first] = [readFileSync(file, 'utf8'), Number(await server.ask('/'))]
  let saves = 1
  server.failures = 0
  server.timeSave = async () => {
    const text = editController(original, ++saves)
    const start = performance.now()
    writeFileSync(file, text)
    for (;;) {
      const answer = await server.ask('/').catch(() => void server.failures++)
      if (answer === String(first - 1 + saves)) return performance.now() - start
      assert.ok(performance.now() - start < 60_000, `${command} never answered anew`)
      await setTimeout(10)
    }
  }
  return server
}

/** The resident memory of a process and all that descend from it, in MB. */
function memoryOf(root) {
  const table = execFileSync('ps', ['-A', '-o', 'pid=,ppid=,rss='], { encoding: 'utf8' }).trim().split('\n')
  const rows = table.map((line) => line.trim().split(/\s+/).map(Number))
  const family = new Set([root])
  for (const pid of family) for (const [child, parent] of rows) if (parent === pid) family.add(child)
  return rows.reduce((sum, [pid, , kb]) => sum + (family.has(pid) ? kb / 1024 : 0), 0)
}

async function measure(server, rounds) {
  const [apart, atOnce] = [[], []]
  await setTimeout(APART_MS)
  for (let round = 0; round < rounds; round++) {
    apart.push(await server.timeSave())
    // tsx drops a save that comes within its debounce of the last restart.
    await setTimeout(100)
    atOnce.push(await server.timeSave())
    await setTimeout(APART_MS)
  }
  return { apart: median(apart), atOnce: median(atOnce), mb: memoryOf(server.pid), failures: server.failures }
}

export async function restartTimes(rounds) {
  const isOld = process.version.startsWith('v20.')
  for (const count of [200, 1000]) {
    const results = {}
    // One after the other, since a spare that warms up would slow its rival's restart.
    for (const command of Object.keys(COMMANDS))
      results[command] = await withServers({ only: () => startDev(command, count) }, ({ only }) =>
        measure(only, Math.ceil(rounds / 2)),
      )
    const { ours, 'tsx watch': theirs } = results
    const against = (key) => ({ 'tsx watch': theirs[key] })
    const title = `typewerk dev, ${count.toLocaleString('en')} files`
    compare(`${title}: save to fresh response`, 'ms', ours.apart, against('apart'), { atMost: isOld ? 0.15 : 0.2 })
    compare(`${title}: saving again at once`, 'ms', ours.atOnce, against('atOnce'), { atMost: isOld ? 0.7 : 0.8 })
    row(
      `${title}: requests refused or cut`,
      ours.failures,
      `tsx watch ${theirs.failures}`,
      '',
      `none: ${ours.failures ? 'MISSED' : 'met'}`,
    )
    compare(`${title}: memory of all processes`, 'MB', ours.mb, against('mb'), { atMost: 2 })
  }
}

export function restartMemory() {
  return withServers({ server: () => startDev('ours', 200) }, async ({ server }) => {
    const samples = []
    for (let saves = 0; saves <= 100; saves++) {
      await server.timeSave()
      if (saves % 50 !== 0) continue
      await setTimeout(APART_MS)
      samples.push(figure(memoryOf(server.pid), 'MB'))
    }
    row(
      'typewerk dev: memory at first, and after 50 and 100 restarts',
      samples.join(', '),
      '',
      '',
      `${server.failures} requests failed`,
    )
  })
}
