import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { nodeJson, runOk, TSC, TSX } from '../support/process.js'
import { writeProject } from '../support/tree.js'

const count = (name) => `;((globalThis as any).runs ??= []).push('${name}')\n`
const countJs = (name) => count(name).replace('(globalThis as any)', 'globalThis')

const PACKAGES = {
  'node_modules/es-only/package.json': { type: 'module', exports: { import: './index.js', default: './index.js' } },
  'node_modules/es-only/index.js': `${countJs('es-only')}export const token = {}`,
  'node_modules/dual/package.json': { exports: { import: './index.mjs', require: './index.cjs' } },
  'node_modules/dual/index.mjs': `${countJs('dual')}export const half = { is: 'import' }`,
  'node_modules/dual/index.cjs': `${countJs('dual')}exports.half = { is: 'require' }`,
}

const SOURCES = {
  'src/db.ts': `${count('db')}export enum State { Open }
    export const pool = { state: State.Open }
    export let queries = 0
    export function query() { return ++queries }`,
  'src/barrel.ts': `export * from './db.js'`,
  'src/app/base.ts': `${count('base')}export class Base {}`,
  'src/app/user.ts': `import { half } from 'dual'
    import { token } from 'es-only'
    import { pool, query } from '../barrel.js'
    import { Base } from './base.js'
    ${count('user')}
    export class User extends Base { static seen = { half, token, pool }; static query = query }`,
}

const MAIN = (load) => `
  const [reloading, order, root, extension] = process.argv.slice(2)
  const { Loader } = await ${load}('typewerk')
  const loader = new Loader().pushDir(root + '/app')
  if (reloading === 'on') loader.enableReloading()
  const App = loader.setup()
  if (order === 'namespace') App.User
  const [{ half }, { token }] = [await ${load}('dual'), await ${load}('es-only')]
  const db = await ${load}('./' + root + '/db' + extension)
  const barrel = await ${load}('./' + root + '/barrel' + extension)
  const imported = reloading === 'off' && (await ${load}('./' + root + '/app/user' + extension))
  const same = () => App.User.seen.pool === db.pool && App.User.seen.half === half && App.User.seen.token === token
  const result = { same: same(), half: half.is, inherits: new App.User() instanceof App.Base }
  App.User.query()
  result.live = [db.queries, barrel.queries]
  if (imported) result.same &&= imported.User === App.User
  else {
    const before = App.User
    loader.reload()
    result.same &&= same() && App.User !== before && new App.User() instanceof App.Base
  }
  console.log(JSON.stringify({ ...result, runs: globalThis.runs.sort() }))`

for (const type of ['module', 'commonjs']) {
  describe(`one file, one instance, in a ${type} package`, () => {
    test('in every mode', { concurrency: 2 }, async (t) => {
      const main = type === 'module' ? MAIN('import') : `(async () => {${MAIN('require')}})()`
      const dir = writeProject(t, {
        ...PACKAGES,
        ...SOURCES,
        'package.json': { type },
        'tsconfig.json': { compilerOptions: { module: 'nodenext', rootDir: 'src', outDir: 'dist', noCheck: true } },
        'main.js': main,
      })
      await runOk(process.execPath, [TSC], { cwd: dir })

      const cases = []
      for (const reloading of ['on', 'off']) {
        for (const order of ['import', 'namespace']) {
          for (const [host, flags] of Object.entries({ node: [], tsx: TSX })) {
            for (const [root, extension] of Object.entries({ src: '.ts', dist: '.js' })) {
              // Plain Node can't be the first to load a file with an enum.
              if (host === 'node' && root === 'src' && order === 'import') continue
              const reruns = reloading === 'on' ? ['base', 'user'] : []
              const title = `reloading ${reloading}, ${order} first, under ${host}, from ${root}`
              cases.push(
                t.test(title, async () => {
                  assert.deepEqual(await nodeJson(dir, [...flags, 'main.js', reloading, order, root, extension]), {
                    same: true,
                    half: type === 'module' ? 'import' : 'require',
                    inherits: true,
                    live: [1, 1],
                    runs: ['base', 'db', 'dual', 'es-only', 'user', ...reruns].sort(),
                  })
                }),
              )
            }
          }
        }
      }
      await Promise.all(cases)
    })
  })
}

for (const type of ['module', 'commonjs', undefined]) {
  for (const order of ['import', 'namespace']) {
    test(`an ES entry under tsx shares a file of a package with type ${type}, ${order} first`, async (t) => {
      const dir = writeProject(t, {
        'package.json': { type },
        'app/user.ts': `${count('user')}export class User {}`,
        'main.mjs': `import { Loader } from 'typewerk'
          const App = new Loader().pushDir('app').setup()
          ${order === 'namespace' ? 'App.User' : ''}
          const { User } = await import('./app/user.ts')
          console.log(JSON.stringify([User === App.User, globalThis.runs]))`,
      })
      assert.deepEqual(await nodeJson(dir, [...TSX, 'main.mjs']), [true, ['user']])
    })
  }
}

test('a reloadable file that the entry imported is shared until the first reload, with one warning', async (t) => {
  const dir = writeProject(t, {
    'app/user.ts': `${count('user')}export class User {}`,
    'main.ts': `import { Loader } from 'typewerk'
      import { User } from './app/user.js'
      const loader = new Loader().pushDir('app').enableReloading()
      const App = loader.setup()
      const before = App.User === User
      loader.reload()
      console.log(JSON.stringify([before, App.User === User, (globalThis as any).runs]))`,
  })
  const { stdout, stderr } = await runOk(process.execPath, [...TSX, 'main.ts'], { cwd: dir })
  assert.deepEqual(JSON.parse(stdout), [true, false, ['user', 'user']])
  assert.equal(stderr.match(/TYPEWERK_STALE_IMPORT.*user\.ts is reloadable/g).length, 1)
})

test('unmanaged JavaScript that imports a reloadable file gets the same instance, with a warning', async (t) => {
  const dir = writeProject(t, {
    'app/user.js': `${countJs('user')}export class User {}`,
    'app/post.js': `import { User } from '../lib/users.js'; export class Post { static author = User }`,
    'lib/users.js': `export { User } from '../app/user.js'`,
    'main.js': `import { Loader } from 'typewerk'
      const App = new Loader().pushDir('app').enableReloading().setup()
      console.log(JSON.stringify([App.User === App.Post.author, globalThis.runs]))`,
  })
  const { stdout, stderr } = await runOk(process.execPath, ['main.js'], { cwd: dir })
  assert.deepEqual(JSON.parse(stdout), [true, ['user']])
  assert.match(stderr, /user\.js is reloadable, but .*users\.js imports it/)
})

test('JavaScript and TypeScript that import each other are evaluated once', async (t) => {
  const dir = writeProject(t, {
    'app/a.js': `import { B } from './b.js'; ${countJs('a')}export class A { static b = () => B }`,
    'app/b.ts': `import { A } from './a'; ${count('b')}export enum Kind { X } export class B { static a = () => A }`,
    'main.js': `import { Loader } from 'typewerk'
      const App = new Loader().pushDir('app').setup()
      App[process.argv[2]]
      console.log(JSON.stringify([App.A.b() === App.B, App.B.a() === App.A, globalThis.runs.sort()]))`,
  })
  for (const flags of [[], TSX]) {
    for (const first of 'AB') {
      assert.deepEqual(await nodeJson(dir, [...flags, 'main.js', first]), [true, true, ['a', 'b']])
    }
  }
})

test('the file that calls setup may live in its own root, and runs once', async (t) => {
  const dir = writeProject(t, {
    'app/boot.js': `import { Loader } from 'typewerk'
      ${countJs('boot')}
      export const loader = new Loader().pushDir(import.meta.dirname).enableReloading()
      export const App = loader.setup()`,
    'app/user.ts': `import { App } from './boot.js'; export class User { static root = App }`,
    'main.js': `import { App, loader } from './app/boot.js'
      loader.eagerLoad()
      loader.reload()
      loader.eagerLoad()
      console.log(JSON.stringify([App.User.root === App, globalThis.runs]))`,
  })
  assert.deepEqual(await nodeJson(dir, ['main.js']), [true, ['boot']])
})

test('old classes and namespaces are collected after a reload', async (t) => {
  const dir = writeProject(t, {
    'db.ts': 'export const pool = {}',
    'app/hotel.ts': `import { pool } from '../db.js'; export class Hotel { static pool = pool }`,
    'app/hotel/room.ts': 'export class Room {}',
    'app/admin/user.cjs': 'exports.User = class User {}',
    'main.js': `import { Loader } from 'typewerk'
      const loader = new Loader().pushDir('app').enableReloading()
      const App = loader.setup()
      const watch = () => [App.Hotel, App.Hotel.Room, App.Admin, App.Admin.User].map((value) => new WeakRef(value))
      const survivors = []
      for (const options of [{}, { rollback: true }, { only: 'app' }]) {
        const old = watch()
        loader.reload(options)
        watch()
        await new Promise(setImmediate)
        gc()
        survivors.push(old.map((ref) => ref.deref() !== undefined))
      }
      console.log(JSON.stringify(survivors))`,
  })
  assert.deepEqual(await nodeJson(dir, ['--expose-gc', 'main.js']), [
    [false, false, false, false],
    [false, false, false, false],
    // A partial reload keeps the namespaces of directories.
    [false, false, true, false],
  ])
})

test('a cycle of JavaScript that Node cannot link by itself is evaluated once', async (t) => {
  const dir = writeProject(t, {
    'app/a.js': `import { B } from './b.js'; import './c'; ${countJs('a')}export class A { static b = () => B }`,
    'app/b.js': `import { A } from './a.js'; ${countJs('b')}export class B { static a = () => A }`,
    'app/c.js': '',
    'main.js': `import { Loader } from 'typewerk'
      const App = new Loader().pushDir('app').setup()
      const same = App.A.b() === App.B && App.B.a() === App.A
      const imported = !process.argv[2] || (await import('./app/b.js')).B === App.B
      console.log(JSON.stringify([same, imported, globalThis.runs]))`,
  })
  for (const args of [['main.js'], [...TSX, 'main.js', 'import']])
    assert.deepEqual(await nodeJson(dir, args), [true, true, ['b', 'a']])
})

test('a read during an import() of the same file gives that instance, or says to wait', async (t) => {
  const dir = writeProject(t, {
    'app/user.js': `${countJs('user')}export class User {}`,
    'main.js': `import { Loader } from 'typewerk'
      const App = new Loader().pushDir('app').setup()
      const importing = import('./app/user.js')
      for (let tick = 0; tick < 20; tick++) await undefined
      let early
      try { early = App.User.name } catch (error) { early = error.code }
      console.log(JSON.stringify([early, (await importing).User === App.User, globalThis.runs]))`,
  })
  const [early, ...rest] = await nodeJson(dir, ['main.js'])
  assert.ok(['User', 'TYPEWERK_IMPORT_IN_PROGRESS'].includes(early), early)
  assert.deepEqual(rest, [true, ['user']])
})
