// What a user of the 1,000-file library pays for one class, against the same files behind a hand-written barrel.
import assert from 'node:assert/strict'
import { cpSync, readdirSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { runInNewContext } from 'node:vm'
import { BROWSER_BUNDLERS } from '../support/browser-bundlers.js'
import { runOk } from '../support/process.js'
import { writeFiles } from '../support/tree.js'
import { CONTROLLER } from './app.js'
import { boot, race } from './boot.js'
import { compare, figure, row } from './report.js'
import { generatedProject } from './workspace.js'

const ANSWER = { version: CONTROLLER.version }
const use = (name, from, read) =>
  `import { ${name} } from '${from}'\nconsole.log(JSON.stringify({ version: ${read}.version() }))`

/** Prints how long the import and the read took, which leaves out the start of Node. */
const timed = (file) => `const start = performance.now()
  await import('./${file}')
  console.log(performance.now() - start)`

export async function library(rounds) {
  const dir = await generatedProject('library', 1000, { build: true })
  const [ours, barrel] = ['ours', 'barrel'].map((name) => join(dir, 'node_modules', name))
  const fields = { type: 'module', sideEffects: false }
  cpSync(join(dir, 'dist'), barrel, { recursive: true })
  cpSync(join(dir, 'dist/app'), join(dir, 'ours/dist'), { recursive: true })
  writeFiles(dir, {
    'ours/package.json': {
      name: 'ours',
      ...fields,
      exports: { module: './static/index.js', default: './dist/index.js' },
    },
    'ours/dist/index.js': "import { Loader } from 'typewerk'\nexport const Lib = Loader.forPackage().setup()",
    'node_modules/barrel/package.json': { name: 'barrel', ...fields, exports: './all.js' },
    'use-ours.js': use('Lib', 'ours', 'Lib.Controllers.Area0.ControllersItem0'),
    'time-ours.js': timed('use-ours.js'),
    'time-barrel.js': timed('use-barrel.js'),
    'use-barrel.js': use('ControllersItem0', 'barrel', 'ControllersItem0'),
  })
  const before = bytesIn(join(dir, 'ours/dist'))
  const cli = join(dir, '../node_modules/typewerk/dist/cli.js')
  await runOk(process.execPath, [cli, 'build', 'dist', '--static', 'static'], { cwd: join(dir, 'ours') })
  cpSync(join(dir, 'ours'), ours, { recursive: true })

  const loads = { ours: load(dir, 'time-ours.js'), 'a barrel': load(dir, 'time-barrel.js') }
  await race('A built library: import it and read one class', rounds * 2, loads, { atMost: 0.2 })
  const boots = { ours: boot(dir, ['use-ours.js'], ANSWER), 'a barrel': boot(dir, ['use-barrel.js'], ANSWER) }
  await race('The same, with the start and end of Node', rounds * 2, boots, { atMost: 0.3 })

  for (const name of ['Rollup', 'Vite', 'webpack']) {
    const [size, barrelSize] = [
      await bundleSize(name, dir, 'use-ours.js'),
      await bundleSize(name, dir, 'use-barrel.js'),
    ]
    compare(
      `A static library: a bundle of one class, by ${name}`,
      'KB',
      size,
      { 'a barrel': barrelSize },
      { atMost: 1.1 },
    )
  }

  const manifest = statSync(join(ours, 'dist/index.typewerk.gen.manifest.cjs')).size
  const added = [manifest, bytesIn(join(ours, 'dist')) - before - manifest].map((bytes) => figure(bytes / 1024, 'KB'))
  row('What typewerk build adds: its manifest, and the rest', added.join(', '), '', '', '')
}

function load(cwd, file) {
  return async () => {
    const [answer, ms] = (await runOk(process.execPath, [file], { cwd })).stdout.split('\n')
    assert.deepEqual(JSON.parse(answer), ANSWER)
    return { ms: Number(ms) }
  }
}

/** In KB. The bundle must give the right answer where there is nothing of Node's. */
async function bundleSize(bundler, dir, entry) {
  const script = await BROWSER_BUNDLERS[bundler](dir, entry)
  const printed = []
  runInNewContext(script, { console: { log: (text) => printed.push(JSON.parse(text)) } })
  assert.deepEqual(printed, [ANSWER])
  return Buffer.byteLength(script) / 1024
}

function bytesIn(dir) {
  const all = readdirSync(dir, { recursive: true }).map((name) => statSync(join(dir, name)))
  return all.reduce((sum, stats) => sum + (stats.isFile() ? stats.size : 0), 0)
}
