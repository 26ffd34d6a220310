import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { writeProject } from '../support/tree.js'
import { check, setupModule, typewerk } from './support.js'

/** Leaves a line with the process and the file in ran.log. */
const trace = (name) => `process.getBuiltinModule('node:fs').appendFileSync('ran.log', process.pid + ' ${name}\\n');\n`
const traced = (files) => ({
  'ran.log': '',
  ...Object.fromEntries(Object.entries(files).map(([name, text]) => [name, `${text}\n;${trace(name)}`])),
})
const runsIn = (dir) => readFileSync(join(dir, 'ran.log'), 'utf8').split('\n').filter(Boolean)
const filesRunIn = (dir) => [...new Set(runsIn(dir).map((line) => line.split(' ')[1]))].sort()

const PROGRAMS = {
  'src/model.ts': 'export class Model {}',
  'package.json': {
    type: 'module',
    bin: { shop: 'dist/cli.js' },
    scripts: { start: 'tsc && node dist/server', seed: 'tsx src/tasks/seed.ts', schema: 'orm --schema src/model.ts' },
  },
  ...traced({
    'src/server.ts': 'export default {}',
    'src/cli.ts': 'export const Cli = 1',
    'src/tasks/seed.ts': 'export const Seed = 1',
    'src/tasks/backfill.ts': 'console.log()',
    'src/tasks/purge.ts': 'export async function purge() {}\npurge().catch(console.error)',
    'src/tasks/report.ts': '#!/usr/bin/env node\nexport const Report = 1',
    'src/metrics.ts': "import { createServer } from 'node:http'\nexport const Metrics = createServer().listen(0)",
    'src/socket.ts': "import server from './server.js'\nexport const IO = server, other = 1",
    'src/user.ts': 'export class User {}',
  }),
}

test('no entry or script is run, nor a file that imports one, and their exports are still checked', async (t) => {
  const dir = writeProject(t, PROGRAMS)
  const { problems, warnings, remedies, remediesSuffice } = await check(dir, 'src')
  assert.deepEqual(filesRunIn(dir), ['src/user.ts'])
  assert.deepEqual(problems, [
    'missing-export: src/socket.ts',
    'missing-export: src/tasks/backfill.ts',
    'missing-export: src/tasks/purge.ts',
  ])
  assert.ok(warnings.includes('not-run: src/server.ts src/socket.ts'), warnings.join())
  assert.deepEqual(remedies, [
    {
      loader: 'App',
      inflect: {},
      asBarrel: [],
      asModule: ['socket.ts'],
      doNotEagerLoad: ['cli.ts', 'metrics.ts', 'server.ts', 'socket.ts', 'tasks/report.ts', 'tasks/seed.ts'],
      ignore: ['tasks/backfill.ts', 'tasks/purge.ts'],
    },
  ])
  assert.equal(remediesSuffice, true)
})

test('a target that eager loads runs itself, and still no other program', async (t) => {
  const setup = "import { Loader } from 'typewerk'\nconst loader = new Loader().pushDir('src')\nloader.setup()"
  const dir = writeProject(t, { ...PROGRAMS, 'src/server.ts': `${trace('server')}${setup}\nloader.eagerLoad()` })
  await check(dir, 'src/server.ts')
  assert.deepEqual(filesRunIn(dir), ['server', 'src/user.ts'])
})

test('in a directory, a module that connects as it loads is not run, and keeps its name', async (t) => {
  const dir = writeProject(t, {
    ...traced({
      'src/db.ts': "import Database from 'better-sqlite3'\nexport const Db = new Database('shop.db')",
      'src/orders.ts': "import { Db } from './db.js'\nexport const Orders = Db",
      'src/pool.ts': 'export const Pool = { open: (client) => client.connect() }',
    }),
  })
  const { problems, warnings, remedies } = await check(dir, 'src')
  assert.deepEqual([problems, warnings, remedies], [[], ['not-run: src/db.ts src/orders.ts'], []])
  assert.deepEqual(filesRunIn(dir), ['src/pool.ts'])
})

for (const type of ['module', 'commonjs']) {
  test(`no file runs twice in a process, not even one that fails (${type})`, async (t) => {
    const dir = writeProject(t, {
      'package.json': { type },
      'src/broken.ts': `${trace('broken')}export const Broken = JSON.parse('{')`,
      'src/first.ts': "import './broken.js'\nexport class First {}",
      'src/second.ts': "import './broken.js'\nexport class Second {}",
      'src/html-page.ts': `${trace('page')}export class HTMLPage {}`,
      'src/order.ts': `${trace('order')}export class Order {}`,
    })
    const { problems } = await check(dir, 'src')
    assert.deepEqual(problems, ['missing-export: src/html-page.ts', 'throws: src/broken.ts src/first.ts src/second.ts'])
    assert.deepEqual(runsIn(dir), [...new Set(runsIn(dir))])
  })
}

test('files get the environment and the polyfill that the entry would have given them', async (t) => {
  const files = {
    'package.json': {
      type: 'module',
      scripts: { dev: 'MODE=dev tsx --env-file .env --env-file=.env.local src/main.ts' },
    },
    '.env': 'SECRET=not JSON',
    '.env.local': 'SECRET=1',
    'src/main.ts': "import 'reflect-metadata'",
    'src/config.ts':
      'export const Config = [JSON.parse(process.env.SECRET), process.env.MODE.length, Reflect.metadata.name]',
  }
  const { problems } = await check(writeProject(t, files, ['reflect-metadata']), 'src')
  assert.deepEqual(problems, ['missing-export: src/main.ts'])
})

test('the only call in the advice is the one that was tried', async (t) => {
  const dir = writeProject(t, {
    'src/models/order.ts': 'export class Order {}',
    'src/routes/order.ts': 'export class Router {}',
  })
  const { stdout } = await typewerk(dir, 'check', 'src')
  assert.deepEqual(stdout.match(/loader\.(?!setup)\w+/g), ['loader.asModule', 'loader.asModule'])
  assert.match(
    stdout,
    /Rename the file to router\.ts, rename the export, or call loader\.asModule\('routes\/order\.ts'\)/,
  )
})

test('what gives no name in silence is named, and a file of types is passed over', async (t) => {
  const dir = writeProject(t, {
    'tsconfig.json': { compilerOptions: { target: 'es2022', module: 'nodenext' } },
    'app.ts': setupModule(".inflect({ 'Order.Line': 'Row', 'api.client': 'APIClient' })"),
    'app/api.client.ts': 'export class APIClient {}',
    'app/index.controller.ts': 'export class IndexController {}',
    'app/index.node.ts': "export * from './order.js'",
    'app/order.ts':
      "import { Tax } from './order/tax.js'\nexport class Order { static Line: unknown; static Tax = Tax }",
    'app/order/line.ts': 'export class Line {}',
    'app/order/tax.ts': 'export class Tax {}',
    'app/types.ts': 'export type Id = number',
  })
  const { problems, warnings } = await check(dir)
  assert.deepEqual(problems, [])
  assert.deepEqual(warnings, [
    'shadowed: app/order/line.ts',
    'taken-for-index: app/index.controller.ts',
    'unmatched-pattern: ',
  ])
})
