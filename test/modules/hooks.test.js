// Node evaluates the files that need not be replaced, so its own tools and other people's work on them.
import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import Module from 'node:module'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { describe, test } from 'node:test'
import { CLI } from '../cli/support.js'
import { nodeJson, run, runOk } from '../support/process.js'
import { HAS_SYNC_HOOKS } from '../support/tools.js'
import { writeFiles, writeProject } from '../support/tree.js'

const REGISTER = ['--import', 'typewerk/register']
const MOCKS = ['--experimental-test-module-mocks', '--disable-warning=ExperimentalWarning']
const COMMONJS = { 'package.json': {}, 'tsconfig.json': { compilerOptions: { module: 'commonjs', target: 'es2022' } } }
const PRINT = 'const print = (...values: unknown[]) => console.log(JSON.stringify(values))\n'

async function outcome(dir, args, options) {
  const { stdout, stderr } = await runOk(process.execPath, args, { cwd: dir, ...options })
  return [JSON.parse(stdout), [...stderr.matchAll(/\[TYPEWERK_(\w+)\]/g)].map(([, code]) => code)]
}

describe('mock.module', { concurrency: 2 }, () => {
  const files = {
    'node_modules/bank/package.json': { type: 'module', exports: './index.js' },
    'node_modules/bank/index.js': 'export const charge = () => "charged"',
    'app/mailer.ts': 'export const Mailer = (): string => "sent"',
    'app/order.ts': `import { charge } from 'bank'; import { Mailer } from './mailer.js'
      export const Order = (): string[] => [Mailer(), charge()]`,
    'main.ts': `import { mock } from 'node:test'; import { Loader } from 'typewerk'
      const loader = new Loader().pushDir('app'), way = process.argv[2]
      if (way === 'reloading') loader.enableReloading()
      const App = loader.setup()
      mock.module('./app/mailer.ts', { namedExports: { Mailer: () => 'no mail' } })
      mock.module('bank', { namedExports: { charge: () => 'no charge' } })
      if (way === 'preload') await loader.preload('app/order.ts')
      console.log(JSON.stringify((way === 'import' ? await import('./app/order.js') : App).Order()))`,
  }
  const mocking = (t, way) => outcome(writeProject(t, files), [...REGISTER, ...MOCKS, 'main.ts', way])
  const MOCKED = [['no mail', 'no charge'], []]

  for (const way of ['import', 'preload'])
    test(`reaches a file and a package by way of ${way}`, async (t) => assert.deepEqual(await mocking(t, way), MOCKED))

  test('reaches a synchronous read, or an old Node says that it does not', async (t) => {
    const [result, warnings] = await mocking(t, 'read')
    if (HAS_SYNC_HOOKS) assert.deepEqual([result, warnings], MOCKED)
    else assert.deepEqual([result[0], warnings.includes('MOCK_SKIPPED')], ['sent', true])
  })

  test('finds a file by each name that an import may use', async (t) => {
    const names = ['./a.js', './b', '~/c.js']
    const dir = writeProject(t, {
      'tsconfig.json': { compilerOptions: { module: 'nodenext', paths: { '~/*': ['./*'] } } },
      ...Object.fromEntries(['a.ts', 'b.ts', 'c.ts'].map((file) => [file, 'export const kind: string = "real"'])),
      'main.ts': `import { mock } from 'node:test'
        for (const name of ${JSON.stringify(names)}) mock.module(name, { namedExports: { kind: name } })
        ${PRINT}print(...(await Promise.all(['./a.js', './b.js', './c.js'].map(async (name) => (await import(name)).kind))))`,
    })
    assert.deepEqual(await outcome(dir, [...REGISTER, ...MOCKS, 'main.ts']), [names, []])
  })

  test('replaces a built-in module for a file that the runner has', async (t) => {
    const dir = writeProject(t, {
      'app/host.ts': `import { hostname } from 'node:os'; export const Host: string = hostname()`,
      'main.ts': `import { mock } from 'node:test'; import { Loader } from 'typewerk'
        mock.module('node:os', { namedExports: { hostname: () => 'mocked' } })
        ${PRINT}print(new Loader().pushDir('app').enableReloading().setup().Host)`,
    })
    assert.deepEqual(await outcome(dir, [...REGISTER, ...MOCKS, 'main.ts']), [['mocked'], []])
  })

  test('warns that it misses a reloadable file, but reaches its packages where a read asks hooks', async (t) => {
    const [result, warnings] = await mocking(t, 'reloading')
    assert.deepEqual([result, warnings[0]], [['sent', Module.registerHooks ? 'no charge' : 'charged'], 'MOCK_SKIPPED'])
  })
})

test('a hook that adds a query to every URL makes no second copy of Typewerk', async (t) => {
  const dir = writeProject(t, {
    'hooks.js': `export async function resolve(specifier, context, next) {
      const { url } = await next(specifier, context)
      return { url: url.startsWith('file:') ? url + '?anew' : url }
    }`,
    'main.ts': `import { register } from 'node:module'; import { Loader } from 'typewerk'
      register('./hooks.js', import.meta.url)
      ${PRINT}print((await import('typewerk')).Loader === Loader)`,
  })
  assert.deepEqual(await nodeJson(dir, [...REGISTER, 'main.ts']), [true])
})

test("CommonJS goes through Node's require, so its cache and its patches apply, or a warning says why not", async (t) => {
  const dir = writeProject(t, {
    ...COMMONJS,
    'app/mailer.ts': 'export const Mailer: string = "sent"',
    'app/order.ts': `export { Mailer as Order } from './mailer'`,
    'main.cjs': `const Module = require('node:module'), [way, reloading] = process.argv.slice(2)
      const loader = new (require('typewerk').Loader)().pushDir('app')
      const App = (reloading ? loader.enableReloading() : loader).setup()
      const [fake, id, { _load }] = [{ Mailer: 'fake' }, __dirname + require('node:path').normalize('/app/mailer.ts'), Module]
      if (way === 'cache') require.cache[id] = { id, loaded: true, exports: fake }
      else Module._load = (request, ...rest) => (request === './mailer' ? fake : _load(request, ...rest))
      console.log(JSON.stringify(App.Order))`,
  })
  for (const flags of [[], REGISTER])
    for (const way of ['cache', 'load']) assert.deepEqual(await outcome(dir, [...flags, 'main.cjs', way]), ['fake', []])
  assert.deepEqual(await outcome(dir, ['main.cjs', 'load', 'reloading']), ['sent', ['MOCK_SKIPPED']])
})

test('what tsc or a bundler accepts and Node would refuse still runs', async (t) => {
  const dir = writeProject(t, {
    'tsconfig.json': { compilerOptions: { module: 'preserve', paths: { '~/*': ['./lib/*'] } } },
    'lib/data.json': { port: 80 },
    'lib/types.ts': `export { IncomingHttpHeaders, METHODS } from 'node:http'; export { Shape } from './shape'`,
    'lib/shape.ts': 'export interface Shape {}',
    'old/package.json': {},
    'old/index.ts': `export * from './more'; const __dirname: string = 'own'; export const place = [__dirname, import.meta.url.endsWith('index.ts')]`,
    'old/more.ts': 'export const more: number = 1',
    'old/waits.ts': `export const kind: string = await typeof require('./more').more`,
    'packages/linked/package.json': { main: './src/entry.js', type: 'module' },
    'packages/linked/src/entry.ts': 'export const linked: boolean = true',
    'node_modules/typed/package.json': { main: './entry.js', type: 'module' },
    'node_modules/typed/entry.ts': 'export const typed: boolean = true',
    'main.ts': `import data, { port } from '~/data.json'; import { METHODS } from '~/types'
      import { more, place } from './old'; import { kind } from './old/waits'
      import { linked } from './packages/linked'; import { typed } from 'typed'
      const keep = (value: unknown, _: unknown) => {}
      @keep class Kept {}
      ${PRINT}print(data.port, port, METHODS.includes('GET'), more, place, kind, linked, typed, Kept.name)`,
  })
  const expected = [80, 80, true, 1, ['own', true], 'number', true, true, 'Kept']
  assert.deepEqual(await outcome(dir, [CLI, 'run', 'main.ts']), [expected, []])
})

test('an import() that is written for Node needs its extension, as after tsc', async (t) => {
  const dir = writeProject(t, {
    'tsconfig.json': { compilerOptions: { module: 'nodenext' } },
    'a.ts': 'export const a: number = 1',
    'b.ts': '',
    'main.ts': `import { a } from './a'\n${PRINT}print(a, await import('./b').catch(({ code }) => code))`,
  })
  assert.deepEqual(await nodeJson(dir, [CLI, 'run', 'main.ts']), [1, 'ERR_MODULE_NOT_FOUND'])
})

test('allowJs makes CommonJS of JavaScript, and NODE_PATH finds TypeScript', async (t) => {
  const dir = writeProject(t, {
    'package.json': {},
    'tsconfig.json': { compilerOptions: { module: 'commonjs', target: 'es2022', allowJs: true } },
    'shared/word.ts': 'export const word: string = "found"',
    'old.js': 'export const kind = typeof __dirname',
    'main.ts': `import { kind } from './old'; import { word } from 'word'\n${PRINT}print(kind, word)`,
  })
  const env = { NODE_PATH: join(dir, 'shared') }
  assert.deepEqual(await nodeJson(dir, [CLI, 'run', 'main.ts'], { env }), ['string', 'found'])
})

test("another tool's hooks may be TypeScript, are given JavaScript, and can serve text", async (t) => {
  const dir = writeProject(t, {
    'hooks.ts': `import { readFileSync } from 'node:fs'
      export async function load(url: string, context: any, next: any) {
        if (context.importAttributes.type === 'text')
          return { format: 'module', source: 'export default ' + JSON.stringify(readFileSync(new URL(url), 'utf8')), shortCircuit: true }
        const loaded = await next(url, context)
        return url.endsWith('word.ts') ? { ...loaded, source: String(loaded.source).replace(/word = "plain"/, 'word = "hooked"') } : loaded
      }`,
    'preload.ts': `import { register } from 'node:module'\nregister('./hooks.ts' as string, import.meta.url)`,
    'word.ts': 'export const word: string = "plain"',
    'main.ts': `import { word } from './word.js'; import text from './word.ts' with { type: 'text' }\n${PRINT}print(word, text)`,
  })
  assert.deepEqual(await nodeJson(dir, [...REGISTER, '--import', './preload.ts', 'main.ts']), [
    'hooked',
    'export const word: string = "plain"',
  ])
})

test('hooks that were registered before ours are asked for TypeScript too', async (t) => {
  const dir = writeProject(t, {
    'hooks.js': `export const resolve = (specifier, context, next) => next(specifier.replace('real.ts', 'fake.ts'), context)
      export const load = (url, context, next) =>
        url.endsWith('fake.ts') ? { format: 'module', source: 'export const word: string = "hooked"', shortCircuit: true } : next(url, context)`,
    'first.js': `import Module from 'node:module'; import * as hooks from './hooks.js'
      ${HAS_SYNC_HOOKS ? 'Module.registerHooks(hooks)' : "Module.register('./hooks.js', import.meta.url)"}`,
    'real.ts': 'export const word: string = "real"',
    'fake.ts': 'export const word: string = "on disk"',
    'between.ts': `export * from './real.js'`,
    'main.ts': `import { word } from './between.js'\n${PRINT}print(word)`,
  })
  assert.deepEqual(await nodeJson(dir, ['--import', './first.js', ...REGISTER, 'main.ts']), ['hooked'])
})

test('a preload in TypeScript runs once, and a thread with flags of its own takes TypeScript', async (t) => {
  const dir = writeProject(t, {
    'preload.cts': `require('node:fs').appendFileSync('runs.txt', 'x' as string)`,
    'job.ts': `import { parentPort } from 'node:worker_threads'; enum Kind { Thread }; parentPort!.postMessage(Kind[0])`,
    'main.ts': `import { once } from 'node:events'; import { readFileSync } from 'node:fs'; import { Worker } from 'node:worker_threads'
      const [kind] = await once(new Worker(new URL('./job.js', import.meta.url), { execArgv: ['--no-warnings'] }), 'message')
      ${PRINT}print(kind, readFileSync('runs.txt', 'utf8'))`,
  })
  assert.deepEqual(await nodeJson(dir, [CLI, 'run', '--require', './preload.cts', 'main.ts']), ['Thread', 'x'])
})

test("a package's pool that is given flags takes TypeScript, and so does a thread made from text", async (t) => {
  const dir = writeProject(t, {
    'node_modules/pool/thread.js': `const { parentPort, workerData } = require('node:worker_threads')
      import(workerData).then(({ word }) => parentPort.postMessage(word))`,
    'job.ts': `export const word: string = 'job'`,
    'main.ts': `import { once } from 'node:events'; import { readFileSync } from 'node:fs'; import { Worker } from 'node:worker_threads'
      const [thread, workerData] = [import.meta.dirname + '/node_modules/pool/thread.js', new URL('./job.js', import.meta.url).href]
      const pooled = await once(new Worker(thread, { workerData, execArgv: ['--no-warnings'] }), 'message')
      const fromText = await once(new Worker(readFileSync(thread, 'utf8'), { workerData, eval: true, execArgv: [] }), 'message')
      ${PRINT}print(...pooled, ...fromText)`,
  })
  assert.deepEqual(await nodeJson(dir, [...REGISTER, 'main.ts']), ['job', 'job'])
})

test('a file that is compiled while fs is stubbed calls no stub that writes', async (t) => {
  const dir = writeProject(t, {
    ...COMMONJS,
    'late.ts': 'export const late: number = 1',
    'main.ts': `const fs = require('node:fs'), calls: string[] = []
      for (const name of ['writeFileSync', 'mkdirSync', 'renameSync']) fs[name] = () => calls.push(name)
      ${PRINT}print(require('./late').late, calls)`,
  })
  assert.deepEqual(await nodeJson(dir, [CLI, 'run', 'main.ts']), [1, []])
})

test('imported CommonJS keeps its whole require, also beside a reloading loader', async (t) => {
  const dir = writeProject(t, {
    'node_modules/old/index.js': 'exports.whole = Boolean(require.cache && require.extensions)',
    'app/user.ts': `export { word as User } from '../lib/word.js'`,
    'app/skipped.js': 'export const word = "word"',
    'lib/word.js': `export { word } from '../app/skipped.js'`,
    'main.js': `import { Loader } from 'typewerk'
      const App = new Loader().pushDir('app').ignore('app/skipped.js').enableReloading().setup()
      console.log(JSON.stringify([App.User, (await import('old')).whole, (await import('./app/user.ts')).User]))`,
  })
  for (const flags of [[], REGISTER])
    assert.deepEqual(await nodeJson(dir, [...flags, 'main.js'], { timeout: 9000 }), ['word', true, 'word'])
})

test('a stack has the places of the source, also while fs is stubbed', async (t) => {
  const dir = writeProject(t, {
    'main.ts': `import fs from 'node:fs'; import util from 'node:util'
      interface Unused {}
      fs.readFileSync = fs.openSync = (): never => { throw new Error('stubbed') }
      const place: string = new Error().stack!.match(/main\\.ts:\\d+:\\d+/)![0]
      ${PRINT}print(place, util.getCallSites?.()[0].lineNumber ?? 6)`,
  })
  assert.deepEqual(await nodeJson(dir, [CLI, 'run', 'main.ts']), ['main.ts:4:29', 6])
})

test('a failing test is shown at its line', async (t) => {
  const dir = writeProject(t, {
    'a.test.ts': `import { test } from 'node:test'\ninterface Unused {\n}\ntest('fails', () => { throw new Error() })`,
  })
  const { stdout } = await run(process.execPath, [CLI, 'run', '--test', '--test-reporter=tap', 'a.test.ts'], {
    cwd: dir,
  })
  assert.match(stdout, /location: .*a\.test\.ts:4:1/)
})

test('a mistake in an imported file is shown with its place', async (t) => {
  const dir = writeProject(t, { 'main.ts': `import './broken.js'`, 'broken.ts': '\nconst a: = 1' })
  const { status, stderr } = await run(process.execPath, [CLI, 'run', 'main.ts'], { cwd: dir })
  assert.equal(status, 1)
  assert.match(stderr, /^SyntaxError: .*broken\.ts:2:10.*> 2 \| const a: = 1/s)
  assert.doesNotMatch(stderr, /hook-thread/)
})

test("a program that loads its own build's output gets one warning, and the output itself gets none", async (t) => {
  const dir = writeProject(t, {
    'tsconfig.json': { compilerOptions: { module: 'nodenext', outDir: 'out' } },
    'out/a.js': '',
    'out/b.js': '',
    'out/c.cjs': '',
    'out/main.js': `import './a.js'; console.log(1)`,
    'src/imports.ts': `await import('../out/a.js'); await import('../out/b.js'); console.log(1)`,
    'src/requires.cts': `require('../out/c.cjs'); console.log(1)`,
    'src/reloads.ts': `import { Loader } from 'typewerk'
      new Loader().pushDir('out').asModule('a.js').enableReloading().setup().A; console.log(1)`,
    'other/tsconfig.json': { compilerOptions: { module: 'nodenext' } },
    'other/tsconfig.build.json': { extends: './tsconfig.json', compilerOptions: { outDir: '../out' } },
    'other/main.ts': `await import('../out/a.js'); console.log(1)`,
  })
  for (const entry of ['src/imports.ts', 'src/requires.cts', 'src/reloads.ts', 'other/main.ts'])
    assert.deepEqual(await outcome(dir, [CLI, 'run', entry]), [1, ['BUILD_OUTPUT']])
  assert.deepEqual(await outcome(dir, [CLI, 'run', 'out/main.js']), [1, []])
})

test('node --watch runs again for a file that is imported, and for one that is read', async (t) => {
  const dir = writeProject(t, {
    'word.ts': 'export const word: string = "a"',
    'app/name.ts': 'export const Name: string = "a"',
    'main.ts': `import { Loader } from 'typewerk'; import { word } from './word.js'
      console.log('saw', word + new Loader().pushDir('app').setup().Name)`,
  })
  const { NODE_TEST_CONTEXT: _, ...env } = process.env
  const child = spawn(process.execPath, [...REGISTER, '--watch', 'main.ts'], { cwd: dir, env })
  t.after(() => child.kill())
  let output = ''
  child.stdout.on('data', (data) => {
    output += data
  })
  // Node says this once the program has ended, and by then it watches all that the program has reported.
  const ran = async (words) => {
    while (!new RegExp(`saw ${words}.*Completed`, 's').test(output)) await once(child.stdout, 'data')
  }
  await ran('aa')
  writeFiles(dir, { 'word.ts': 'export const word: string = "b"' })
  await ran('ba')
  writeFiles(dir, { 'app/name.ts': 'export const Name: string = "b"' })
  await ran('bb')
})

test('node --watch runs again when a required file that never compiled is mended', async (t) => {
  const dir = writeProject(t, {
    ...COMMONJS,
    'word.ts': 'export const word = = 1',
    'main.ts': `import { word } from './word'\nconsole.log('saw', word)`,
  })
  const { NODE_TEST_CONTEXT: _, ...env } = process.env
  const child = spawn(process.execPath, ['--require', 'typewerk/register', '--watch', 'main.ts'], { cwd: dir, env })
  t.after(() => child.kill())
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]()
  const printed = async (text) => {
    while (!(await lines.next()).value.includes(text));
  }
  await printed('Failed running')
  writeFiles(dir, { 'word.ts': 'export const word: string = "mended"' })
  await printed('saw mended')
})
