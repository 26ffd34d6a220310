import assert from 'node:assert/strict'
import { spawnSync } from 'node:child_process'
import { join } from 'node:path'
import { test } from 'node:test'
import { CLI, start, typewerk } from '../cli/support.js'
import { run } from '../support/process.js'
import { writeProject } from '../support/tree.js'

const WAYS = {
  run: [CLI, 'run'],
  'run with a flag of Node': [CLI, 'run', '--stack-trace-limit=50'],
  '--import': ['--import', 'typewerk/register'],
  '--require': ['--require', 'typewerk/register'],
}

async function inEachWay(t, files, args, expected) {
  const dir = writeProject(t, files, ['import-in-the-middle'])
  for (const [name, way] of Object.entries(WAYS)) {
    const { status, stdout, stderr } = await run(process.execPath, [...way, ...args], { cwd: dir })
    assert.deepEqual({ name, status, stderr, stdout: stdout.trim() }, { name, status: 0, stderr: '', stdout: expected })
  }
}

test('a program is the main module, and has its arguments, its input and its exit code', (t) => {
  const dir = writeProject(t, {
    'package.json': {},
    'helper.ts': 'export const isMain: boolean = require.main === module',
    'main.ts': `import { isMain } from './helper'
      console.log(JSON.stringify([process.argv.slice(1), require.main === module, module.id, isMain, require('fs').readFileSync(0, 'utf8')]))
      process.exitCode = 7`,
  })
  const args = ['a b', '--help', '--', '']
  for (const way of Object.values(WAYS)) {
    const { status, stdout } = spawnSync(process.execPath, [...way, 'main.ts', ...args], { cwd: dir, input: 'typed' })
    assert.deepEqual([status, JSON.parse(stdout)], [7, [[join(dir, 'main.ts'), ...args], true, '.', false, 'typed']])
  }
})

test('an entry that awaits runs, also where no format is declared', (t) =>
  inEachWay(t, { 'package.json': {}, 'main.ts': 'const n: number = await 1\nconsole.log(n)' }, ['main.ts'], '1'))

test('threads and forks are TypeScript, under the names that they have after tsc', (t) =>
  inEachWay(
    t,
    {
      'job.ts': `import { parentPort } from 'node:worker_threads'
        enum Kind { Thread, Fork }
        parentPort ? parentPort.postMessage(Kind[0]) : process.send!(Kind[1])`,
      'main.ts': `import { fork } from 'node:child_process'
        import { once } from 'node:events'
        import { Worker } from 'node:worker_threads'
        for (const job of ['./job.ts', './job.js'].map((path) => new URL(path, import.meta.url)))
          console.log((await once(new Worker(job), 'message'))[0], (await once(fork(job), 'message'))[0])`,
    },
    ['main.ts'],
    'Thread Fork\nThread Fork',
  ))

test('a package and a loader get the instance that the program has, and a query gets another', (t) =>
  inEachWay(
    t,
    {
      'node_modules/scanner/index.js': 'exports.load = (url) => import(url); exports.need = (path) => require(path)',
      'app/counter.ts': 'export let count: number = 0\nexport const Counter = () => ++count',
      'app/old.cts': 'export const Old: object = {}',
      'main.ts': `import { load, need } from 'scanner'
        import { Loader } from 'typewerk'
        import { Counter } from './app/counter.js'
        const App = new Loader().pushDir('app').setup(), url = import.meta.resolve('./app/counter.ts')
        const loaded = await load(url)
        Counter(), App.Counter()
        console.log(loaded.count, (await load(url + '?again')).count, need(import.meta.dirname + '/app/old.cjs').Old === App.Old)`,
    },
    ['main.ts'],
    '2 0 true',
  ))

test('JavaScript reaches TypeScript by an alias, by a computed name and in a workspace', (t) =>
  inEachWay(
    t,
    {
      'tsconfig.json': { compilerOptions: { paths: { '@/*': ['./lib/*'] } } },
      'lib/a.ts': 'export const a: string = "a"',
      'lib/b.js': 'export const b = "b"',
      'lib/c.cts': 'export const c: string = "c"',
      'node_modules/typed/package.json': { type: 'module', exports: './index.ts' },
      'node_modules/typed/index.ts': 'export const d: string = "d"',
      'second.js': "export { b } from '@/b.js'",
      'old.cjs': "module.exports = require(['./lib', 'c'].join('/'))",
      'main.js': `import { a } from '@/a.js'; import { b } from './second.js'; import old from './old.cjs'; import { d } from 'typed'
        console.log(a, b, old.c, d)`,
    },
    ['main.js'],
    'a b c d',
  ))

test("a preload may be TypeScript, and its hooks see the entry's packages", (t) =>
  inEachWay(
    t,
    {
      'node_modules/driver/package.json': { type: 'module', exports: './index.js' },
      'node_modules/driver/index.js': 'export const query = () => "rows"',
      'tracing.ts': `import { register } from 'node:module'
        import { Hook } from 'import-in-the-middle'
        process.noDeprecation = true // Node 26 warns of the next call.
        register('import-in-the-middle/hook.mjs', import.meta.url)
        new Hook(['driver'], (exported: any) => { exported.query = () => 'traced' })`,
      'main.ts': "import { query } from 'driver'\nconsole.log(query() as string)",
    },
    ['--import', './tracing.ts', 'main.ts'],
    'traced',
  ))

test("a CommonJS entry's ticks come before its promises, as under Node", async (t) => {
  const main = "Promise.resolve().then(() => console.log('promise')); process.nextTick(() => console.log('tick'))"
  const dir = writeProject(t, { 'main.cts': main })
  assert.equal((await typewerk(dir, 'run', 'main.cts')).stdout, 'tick\npromise\n')
})

test('node:test runs TypeScript', async (t) => {
  const dir = writeProject(t, {
    'a.test.ts': "import { test } from 'node:test'\nenum E { A }\ntest('passes', () => {})",
  })
  for (const way of [WAYS.run, WAYS['--import']]) {
    const { status, stdout } = await run(process.execPath, [...way, '--test', 'a.test.ts'], { cwd: dir })
    assert.deepEqual([status, /pass 1/.test(stdout)], [0, true], stdout)
  }
})

test('--tsconfig takes the place of the nearest one', async (t) => {
  const dir = writeProject(t, {
    'tsconfig.json': {},
    'config/dev.json': { compilerOptions: { paths: { word: ['../word.ts'] } } },
    'word.ts': 'export default "found"',
    'main.ts': "import word from 'word'\nconsole.log(word)",
  })
  assert.equal((await typewerk(dir, 'run', '--tsconfig', 'config/dev.json', 'main.ts')).stdout, 'found\n')
})

test('an uncaught error is shown with its source, its cause and its properties', async (t) => {
  const dir = writeProject(t, {
    'main.ts': `interface Unused {}
process.on('exit', (code) => console.log('exit', code))
throw Object.assign(new RangeError('too far', { cause: new Error('no road') }), { miles: 9 })`,
  })
  const { status, stdout, stderr } = await typewerk(dir, 'run', 'main.ts')
  assert.deepEqual([status, stdout], [1, 'exit 1\n'])
  assert.match(
    stderr,
    /^RangeError: too far\n\n.*main\.ts:3:21\n\n.*\n> 3 \| throw Object.*Caused by Error: no road.*miles: 9/s,
  )
})

test('a signal arrives once, whether it is sent to the command or to its group', async (t) => {
  const dir = writeProject(t, {
    'main.ts': `let count: number = 0
      process.on('SIGINT', () => console.log('interrupted', ++count)).on('SIGUSR2', () => console.log('counted', count))
      setInterval(() => {}, 1000), console.log('ready')`,
  })
  for (const flags of [[], ['--stack-trace-limit=50']]) {
    const { child, until, closed } = start(t, dir, ['run', ...flags, 'main.ts'], {}, { detached: true })
    await until(/ready/)
    for (const [index, target] of [child.pid, -child.pid].entries()) {
      process.kill(target, 'SIGINT')
      await until(/interrupted/)
      child.kill('SIGUSR2')
      assert.match(await until(/counted \d/), new RegExp(`counted ${index + 1}`))
    }
    child.kill('SIGTERM')
    assert.deepEqual(await closed, [null, 'SIGTERM'])
  }
})

test('bad input gets one message with the remedy', async (t) => {
  const dir = writeProject(t, {
    'server.ts': '',
    'broken/tsconfig.json': '{ "compilerOptions": nope }',
    'broken/main.ts': '',
  })
  for (const [args, status, message] of [
    ['run', 2, /run needs a file to run\n {2}For example/],
    ['dev sever.ts', 2, /no file to run at .*sever\.ts\n {2}Did you mean server\.ts\?/],
    ['dev --poling server.ts', 2, /neither dev nor Node has the flag --poling\n {2}Did you mean --polling\?/],
    ['run --port=1 server.ts', 2, /own flags go after ENTRY/],
    ['dev --include', 2, /--include needs a value/],
    ['dev --watch server.ts', 2, /dev watches by itself/],
    ['run --tsconfig gone.json server.ts', 2, /no tsconfig at .*gone\.json/],
    ['run broken/main.ts', 1, /^SyntaxError: .*tsconfig\.json:1/],
  ]) {
    const result = await typewerk(dir, ...args.split(' '))
    assert.deepEqual([args, result.status, result.stdout], [args, status, ''])
    assert.match(result.stderr, message)
  }
})
