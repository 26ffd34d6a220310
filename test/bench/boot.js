import assert from 'node:assert/strict'
import { spawnSync } from 'node:child_process'
import { readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { CONTROLLER } from './app.js'
import { compare, figure, interleave, medians, row } from './report.js'
import { environmentFor, generatedProject, rxjsProject } from './workspace.js'

const TSX = ['--import', 'tsx']
let coldCaches = 0

/** Times a whole process, and checks the answer that it prints. */
export function boot(dir, args, answer, { cold = false } = {}) {
  return () => {
    const env = environmentFor(dir, cold ? `.cold/${coldCaches++}` : undefined)
    const start = performance.now()
    const { stdout, stderr } = spawnSync(process.execPath, args, { cwd: dir, env, encoding: 'utf8' })
    const ms = performance.now() - start
    assert.ok(stdout, `${args.join(' ')} printed nothing:\n${stderr}`)
    const { rss, ...given } = JSON.parse(stdout)
    assert.deepEqual(given, answer, args.join(' '))
    return { ms, mb: rss / 2 ** 20 }
  }
}

/** The first rounds warm the caches and are not counted. Typewerk adds bytecode to its own in the second. */
async function measure(rounds, boots) {
  await interleave(2, boots)
  return interleave(rounds, boots)
}

export async function race(title, rounds, boots, target) {
  const { ours, ...peers } = medians(await measure(rounds, boots), ({ ms }) => ms)
  compare(title, 'ms', ours, peers, target)
}

const ONE = { version: CONTROLLER.version }
const all = (classes) => ({ ...ONE, classes })

export async function bootTimes(rounds) {
  const dir = await generatedProject('boot', 1000, { build: true })
  const idle = medians(await measure(rounds, { node: boot(dir, ['-p', '"{}"'], {}) }), ({ ms }) => ms)
  row('Start and end Node, which every boot includes', '', figure(idle.node, 'ms'), '', '')
  const readOne = boot(dir, [...TSX, 'import-one.js', '.'], ONE)
  await race(
    'Boot and read one controller, TypeScript, warm',
    rounds,
    { ours: boot(dir, ['autoload.js', '.'], ONE), tsx: readOne },
    { atMost: 0.5 },
  )
  await race('The same, with Typewerk itself under tsx', rounds, {
    ours: boot(dir, [...TSX, 'autoload.js', '.'], ONE),
    tsx: readOne,
  })
  for (const [cold, atMost] of [
    [false, 0.4],
    [true, 0.6],
  ]) {
    const boots = {
      ours: boot(dir, ['autoload.js', '.', 'eager'], all(1000), { cold }),
      tsx: boot(dir, [...TSX, 'import-all.js', '.'], all(1000), { cold }),
    }
    await race(`Boot and eagerLoad, TypeScript, ${cold ? 'cold' : 'warm'}`, Math.ceil(rounds / 2), boots, { atMost })
  }
}

export async function compiledBootTimes(rounds) {
  const dir = await generatedProject('boot', 1000, { build: true })
  await race(
    'Boot and read one controller, compiled',
    rounds * 4,
    { ours: boot(dir, ['autoload.js', 'dist'], ONE), import: boot(dir, ['import-one.js', 'dist'], ONE) },
    { atMost: 1.1 },
  )
  await race(
    'The same, with every file under asBarrel',
    rounds * 4,
    { ours: boot(dir, ['barrels.js', 'dist'], ONE), import: boot(dir, ['import-one.js', 'dist'], ONE) },
    { atMost: 1.25 },
  )
  const eager = {
    ours: boot(dir, ['autoload.js', 'dist', 'eager'], all(1000)),
    import: boot(dir, ['import-all.js', 'dist'], all(1000)),
    awilix: boot(dir, ['awilix.js'], all(1000)),
  }
  await race('Boot and eagerLoad, compiled', rounds * 2, eager, { atMost: 1.1 })
  const withOnLoad = boot(dir, ['autoload.js', 'dist', 'eager', 'onLoad'], all(1000))
  await race('The same, with an onLoad for every name', rounds, { ours: withOnLoad, import: eager.import })
}

export async function bootScaling(rounds) {
  const [small, large] = [await generatedProject('small', 1000), await generatedProject('large', 10_000)]
  const first = { ours: boot(large, ['autoload.js', '.'], ONE), '1,000 files': boot(small, ['autoload.js', '.'], ONE) }
  await race('10,000 files: boot and read one controller', rounds * 2, first, { atMost: 1.3 })
  const samples = await measure(Math.ceil(rounds / 2), {
    ours: boot(large, ['autoload.js', '.', 'eager'], all(10_000)),
    '1,000 files': boot(small, ['autoload.js', '.', 'eager'], all(1000)),
  })
  for (const [key, unit, title] of [
    ['ms', 'ms', 'time'],
    ['mb', 'MB', 'RSS'],
  ]) {
    const { ours, ...peers } = medians(samples, (sample) => sample[key])
    compare(`10,000 files: eagerLoad, ${title}`, unit, ours, peers, { atMost: 11 })
  }
}

export async function typesScaling(rounds) {
  const generate = (dir) => () => {
    for (const path of ['app/app.gen.ts', 'app/app.gen']) rmSync(join(dir, path), { force: true, recursive: true })
    const start = performance.now()
    const { status, stderr } = spawnSync(process.execPath, ['../node_modules/typewerk/dist/cli.js', 'types', 'app'], {
      cwd: dir,
      env: environmentFor(dir),
    })
    const ms = performance.now() - start
    assert.equal(status, 0, String(stderr))
    assert.match(readFileSync(join(dir, 'app/app.gen/controllers/area9/index.gen.ts'), 'utf8'), /item249/)
    return { ms }
  }
  const [small, large] = [await generatedProject('small', 1000), await generatedProject('large', 10_000)]
  await race(
    '10,000 files: typewerk types',
    Math.ceil(rounds / 2),
    { ours: generate(large), '1,000 files': generate(small) },
    { atMost: 12 },
  )
}

export async function rxjsBootTimes(rounds) {
  const dir = rxjsProject('rxjs')
  for (const [what, title, cold, atMost] of [
    ['one', 'read two operators, warm', false, 0.5],
    ['all', 'load every file, warm', false, 0.4],
    ['all', 'load every file, cold', true, 0.6],
  ]) {
    const answer = { seen: [2, 4, 6] }
    const boots = {
      ours: boot(dir, ['rxjs.js', 'typewerk', what], answer, { cold }),
      tsx: boot(dir, [...TSX, 'rxjs.js', 'import', what], answer, { cold }),
    }
    await race(`rxjs: ${title}`, rounds, boots, { atMost })
  }
}
