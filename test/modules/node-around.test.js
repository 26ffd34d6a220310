import assert from 'node:assert/strict'
import { test } from 'node:test'
import { nodeJson, runOk, TSC, TSX } from '../support/process.js'
import { link, writeProject } from '../support/tree.js'

const HEAD = `import { writeFileSync } from 'node:fs'
  import { createRequire, register } from 'node:module'
  import { resolve } from 'node:path'
  import { Loader } from 'typewerk'
  const require = createRequire(import.meta.url)
  const loader = new Loader().pushDir('app')
  if (process.argv[2] !== 'off') loader.enableReloading()
  const print = (...values) => console.log(JSON.stringify(values))\n`

const SCANNER = {
  'node_modules/scanner/index.js': `const { pathToFileURL } = require('node:url')
    exports.byRequire = (path) => require(path)
    exports.byImport = (path) => import(pathToFileURL(path).href)`,
}

for (const [host, flags] of Object.entries({ node: [], tsx: TSX })) {
  test(`under ${host}, a package that loads a reloadable file gets the present instance, or its present error`, async (t) => {
    const dir = writeProject(t, {
      ...SCANNER,
      'app/job.js': 'export const Job = { n: 1 }',
      'app/late.js': 'export const Late = {',
      'app/task.cts': 'export const Task = { n: 1 }',
      'main.js': `${HEAD}const App = loader.setup()
        const { byImport, byRequire } = require('scanner')
        const look = async () => {
          const [{ Job }, { Task }] = [await byImport(resolve('app/job.js')), byRequire(resolve('app/task.cts'))]
          const late = await byImport(resolve('app/late.js')).then(({ Late }) => Late, (error) => error.name)
          return [Job === App.Job && Job.n, Task === App.Task && Task.n, byRequire(resolve('app/job.js')).Job === Job, late]
        }
        const before = await look()
        writeFileSync('app/job.js', 'export const Job = { n: 2 }')
        writeFileSync('app/task.cts', 'export const Task = { n: 2 }')
        writeFileSync('app/late.js', 'export const Late = await "mended"')
        loader.reload()
        print(before, await look())`,
    })
    const { stdout, stderr } = await runOk(process.execPath, [...flags, 'main.js'], { cwd: dir })
    assert.deepEqual(JSON.parse(stdout), [
      [1, 1, true, 'SyntaxError'],
      [2, 2, true, 'mended'],
    ])
    assert.equal(stderr, '')
  })
}

test('a static import that Node runs after setup shares the instance, with a warning', async (t) => {
  const dir = writeProject(t, {
    'app/user.js': 'export class User {}',
    'routes.js': `export { User } from './app/user.js'`,
    'main.js': `${HEAD}const App = loader.setup()\nprint(App.User === (await import('./routes.js')).User)`,
  })
  const { stdout, stderr } = await runOk(process.execPath, ['main.js'], { cwd: dir })
  assert.deepEqual(JSON.parse(stdout), [true])
  assert.match(stderr, /TYPEWERK_STALE_IMPORT.*user\.js is reloadable/)
})

test('what createRequire gives a reloadable file is the one instance, and a partial reload follows it', async (t) => {
  const dir = writeProject(t, {
    'app/rates.cts': 'export const Rates = { vat: 20 }',
    'app/bill.ts': `import { createRequire } from 'node:module'\nexport const Bill = createRequire(import.meta.url)('./rates.cjs').Rates`,
    'main.js': `${HEAD}const App = loader.setup()
      const before = App.Bill === App.Rates
      writeFileSync('app/rates.cts', 'export const Rates = { vat: 7 }')
      loader.reload({ only: 'app/rates.cts' })
      print(before, App.Bill === App.Rates, App.Bill.vat)`,
  })
  assert.deepEqual(await nodeJson(dir, ['main.js']), [true, true, 7])
})

test('require.cache shows the present instance, and can be deleted from and written to', async (t) => {
  const dir = writeProject(t, {
    'app/count.cjs': 'exports.Count = globalThis.runs = (globalThis.runs ?? 0) + 1; exports.module = module',
    'app/again.cjs': `exports.Again = () => require('./count.cjs')`,
    'main.js': `${HEAD}const App = loader.setup()
      const id = resolve('app/count.cjs')
      const { module } = App.Again()
      const seen = [require.cache[id] === module, module.parent.filename === resolve('app/again.cjs'), module.parent.children[0] === module, module.paths[0] === resolve('app/node_modules')]
      delete require.cache[id]
      seen.push(App.Again().Count)
      require.cache[id] = { exports: { Count: 'fake' } }
      seen.push(App.Again().Count)
      delete require.cache[id]
      App.Again()
      writeFileSync('app/again.cjs', 'throw new Error("broken")')
      try { loader.reload({ rollback: true }) } catch {}
      seen.push(require.cache[id].exports.Count)
      loader.reload()
      print(...seen, id in require.cache)`,
  })
  assert.deepEqual(await nodeJson(dir, ['main.js']), [true, true, true, true, 2, 'fake', 3, false])
})

const TRACED = {
  'node_modules/db/package.json': { name: 'db', type: 'module', exports: './index.js' },
  'node_modules/db/index.js': `order.push('db'); export const query = () => 'plain'`,
  'first.js': `order.push('first')`,
  'app/report.js': `import '../first.js'\nimport { query } from 'db'\nimport { hostname } from 'node:os'\nexport const Report = [query(), hostname()]`,
}

for (const reloading of ['on', 'off']) {
  test(`import-in-the-middle traces what preloaded files import, with reloading ${reloading}`, async (t) => {
    const main = `${HEAD}import { Hook } from 'import-in-the-middle'
      globalThis.order = []
      register('import-in-the-middle/hook.mjs', import.meta.url, { data: { include: ['db', 'os'] } })
      new Hook(['db'], (exports) => void (exports.query = () => 'traced'))
      new Hook(['os'], (exports) => void (exports.hostname = () => 'traced'))
      const App = loader.setup()
      await loader.preload()
      print(App.Report, order)`
    const dir = writeProject(t, { ...TRACED, 'main.js': main }, ['import-in-the-middle'])
    assert.deepEqual(await nodeJson(dir, ['main.js', reloading]), [
      ['traced', 'traced'],
      ['first', 'db'],
    ])
  })

  test(`a synchronous read applies a hook, or warns that it can't, with reloading ${reloading}`, async (t) => {
    const dir = writeProject(t, {
      ...TRACED,
      'hooks.js': `export const load = async (url, context, next) =>
        url.includes('/db/') ? { format: 'module', source: 'export const query = () => "traced"', shortCircuit: true } : next(url, context)`,
      'main.js': `${HEAD}globalThis.order = []\nregister('./hooks.js', import.meta.url)\nprint(loader.setup().Report[0])`,
    })
    const { stdout, stderr } = await runOk(process.execPath, ['main.js', reloading], { cwd: dir })
    const skipsHooks = !process.getBuiltinModule('node:module').registerHooks
    assert.deepEqual(
      [...JSON.parse(stdout), stderr.includes('TYPEWERK_HOOKS_SKIPPED')],
      [skipsHooks ? 'plain' : 'traced', skipsHooks],
    )
  })
}

test('a patch of Module.prototype.require sees the packages that a reloadable file requires', async (t) => {
  const dir = writeProject(t, {
    'node_modules/db/index.js': 'exports.query = 1',
    'app/report.cts': `import { query } from 'db'\nimport 'node:os'\nexport const Report = query`,
    'main.js': `${HEAD}const { prototype } = require('node:module')
      const [original, seen] = [prototype.require, []]
      prototype.require = function (id) {
        if (this.filename?.endsWith('report.cts')) seen.push(id)
        return original.call(this, id)
      }
      print(loader.setup().Report, seen)`,
  })
  assert.deepEqual(await nodeJson(dir, ['main.js']), [1, ['db', 'node:os']])
})

test('with --preserve-symlinks, a file goes by the path that Node gives it', async (t) => {
  const dir = writeProject(t, {
    'shop/package.json': { name: 'shop', type: 'module', exports: { '.': './index.js', './item': './item.js' } },
    'shop/index.js': `import { Loader } from 'typewerk'\nexport const Shop = Loader.forPackage().setup()`,
    'shop/item.js': 'export class Item {}',
    'app/cart.ts': `export { Item as Cart } from 'shop/item'`,
    'main.js': `${HEAD}import { Shop } from 'shop'\nimport { Item } from 'shop/item'\nprint(Shop.Item === Item, loader.setup().Cart === Item)`,
  })
  link(dir, 'node_modules/shop', `${dir}/shop`)
  for (const flags of [[], ['--preserve-symlinks']])
    assert.deepEqual(await nodeJson(dir, [...flags, 'main.js']), [true, true])
})

const THROWS = 'interface Unused {\n  field: 1\n}\nexport const Trace = (): string => new Error().stack as string\n'

test('stack lines stay right when a formatter is set later, and when that is taken back', async (t) => {
  const dir = writeProject(
    t,
    {
      'app/trace.ts': THROWS,
      'main.js': `${HEAD}const { Trace } = loader.setup()
        const line = () => Trace().match(/trace\\.ts:\\d+:\\d+/)[0]
        const before = Error.prepareStackTrace
        require('source-map-support').install()
        const supported = line()
        Error.prepareStackTrace = (error, sites) => before(error, sites)
        const chained = line()
        Error.prepareStackTrace = before
        print(supported, chained, line())`,
    },
    ['source-map-support'],
  )
  assert.deepEqual(await nodeJson(dir, ['main.js']), Array(3).fill('trace.ts:4:36'))
})

for (const module of ['nodenext', 'commonjs']) {
  test(`a file built for ${module} shows its own source in stack traces if source maps are on`, async (t) => {
    const dir = writeProject(t, {
      'src/trace.ts': THROWS,
      'app/package.json': { type: module === 'commonjs' ? module : 'module' },
      'tsconfig.json': { compilerOptions: { module, rootDir: 'src', outDir: 'app', sourceMap: true } },
      'main.js': `${HEAD}print(loader.setup().Trace().match(/\\w+.trace\\.[jt]s:\\d+/)[0])`,
    })
    await runOk(process.execPath, [TSC], { cwd: dir })
    assert.deepEqual(await nodeJson(dir, ['--enable-source-maps', 'main.js']), ['src/trace.ts:4'])
    assert.match((await nodeJson(dir, ['main.js']))[0], /^app.trace\.js:/)
  })
}

test('an alias that is there for types leaves the package to Node', async (t) => {
  const dir = writeProject(t, {
    'tsconfig.json': {
      compilerOptions: { baseUrl: '.', paths: { typed: ['./typings/typed.d.ts'], dual: ['./node_modules/dual'] } },
    },
    'typings/typed.d.ts': 'export const name: string',
    'data.json': { name: 'the JSON file' },
    'node_modules/typed/index.js': 'exports.name = "typed"',
    'node_modules/data/index.js': 'exports.name = "data"',
    'node_modules/dual/package.json': { main: 'old.js', exports: './new.mjs' },
    'node_modules/dual/old.js': 'exports.name = "old"',
    'node_modules/dual/new.mjs': 'export const name = "dual"',
    'app/names.ts': `import { name as a } from 'typed'\nimport { name as b } from 'data'\nimport { name as c } from 'dual'\nexport const Names = [a, b, c]`,
    'main.js': `${HEAD}print(...loader.setup().Names)`,
  })
  assert.deepEqual(await nodeJson(dir, ['main.js']), ['typed', 'data', 'dual'])
})
