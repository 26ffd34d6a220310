import assert from 'node:assert/strict'
import { utimesSync } from 'node:fs'
import { test } from 'node:test'
import { NameError, ReloadingDisabledError } from 'typewerk'
import { appWith } from '../support/loader.js'

const reloading = true

test('reloading is enabled before setup or never', (t) => {
  const late = appWith(t, {}).loader
  late.setup()
  assert.throws(() => late.enableReloading(), { code: 'TYPEWERK_ALREADY_SET_UP' })
  const { loader } = appWith(t, {}, { reloading })
  loader.setup()
  assert.equal(loader.enableReloading().reloadingEnabled, true)
})

test('reload without it throws, ahead of the need for setup', (t) => {
  assert.throws(() => appWith(t, {}).loader.reload(), ReloadingDisabledError)
})

test('a reload takes up edits, new files and deletions, synchronously, and evaluates nothing', (t) => {
  const { loader, write, ran } = appWith(
    t,
    { 'app/a.ts': 'export const A = 1', 'app/ns/gone.ts': 'export const Gone = 1' },
    { reloading },
  )
  const App = loader.setup()
  loader.eagerLoad()
  write({ 'app/a.ts': 'ran("a"); export const A = 2', 'app/ns/gone.ts': null, 'app/fresh/b.ts': 'export const B = 3' })
  assert.deepEqual([loader.reload(), ran.length, loader.isLoaded('A')], [undefined, 0, false])
  assert.deepEqual([App.A, App.Ns, App.Fresh.B], [2, undefined, 3])
})

test('files reached only by an import, a barrel, JSON or require are reloaded too', (t) => {
  const version = (n) => ({
    'app/parts/.private.ts': `export const hidden = ${n}`,
    'app/parts/part.gen.ts': `export const part = ${n}`,
    'app/data.json': `{ "n": ${n} }`,
    'app/parts/old.cjs': `module.exports = ${n}`,
  })
  const { loader, write } = appWith(
    t,
    {
      ...version(1),
      'app/parts/index.ts': 'export * from "./part.gen.js"; export * from "./.private.js"',
      'app/b.cjs': 'exports.B = require("./parts/old.cjs")',
      'app/a.ts':
        'import { part, hidden } from "./parts"; import data from "./data.json"; export const A = [part, hidden, data.n]',
    },
    { reloading },
  )
  const App = loader.setup()
  assert.deepEqual([...App.A, App.B], [1, 1, 1, 1])
  write(version(2))
  loader.reload()
  assert.deepEqual([...App.A, App.B], [2, 2, 2, 2])
})

test('writes of one length and one timestamp are told apart', (t) => {
  const { loader, write, path } = appWith(t, { 'app/a.ts': '' }, { reloading })
  const App = loader.setup()
  for (const n of [1, 2, 1, 3]) {
    write({ 'app/a.ts': `export const A = ${n}` })
    utimesSync(path('app/a.ts'), 1000, 1000)
    loader.reload()
    assert.equal(App.A, n)
  }
})

test('classes and namespaces get new identities, the root keeps its own, and old references keep old code', (t) => {
  const { loader, write } = appWith(
    t,
    {
      'app/hotel.ts': 'export class Hotel { v() { return 1 } }',
      'app/hotel/room.ts': 'export class Room {}',
      'app/ns/a.ts': '',
    },
    { reloading },
  )
  const App = loader.setup()
  const values = () => [App.Hotel, App.Hotel.Room, App.Ns, loader.root]
  const [before, hotel] = [values(), new App.Hotel()]
  write({ 'app/hotel.ts': 'export class Hotel { v() { return 2 } }' })
  loader.reload()
  assert.deepEqual(
    values().map((value, index) => value === before[index]),
    [false, false, false, true],
  )
  assert.deepEqual([hotel.v(), new App.Hotel().v(), before[0].Room === before[1]], [1, 2, true])
})

for (const on of [true, false]) {
  test(`unload removes every name, setup can follow, and an old namespace is stale, with reloading ${on}`, (t) => {
    const { loader } = appWith(
      t,
      {
        'app/ns/a.ts': 'export const A = 1',
        'app/ns/b.ts': 'export const B = 2',
        'app/k.ts': 'export class K {}',
        'app/k/c.ts': 'export const C = 3',
      },
      { reloading: on },
    )
    const App = loader.setup()
    const { Ns, K } = App
    Ns.A
    loader.unload()
    assert.deepEqual([Object.keys(App), Ns.A], [[], 1])
    for (const read of [() => Ns.B, () => K.C])
      assert.throws(read, { code: 'TYPEWERK_STALE_NAMESPACE', message: /stale/ })
    loader.setup()
    assert.deepEqual([App.Ns.B, App.K.C, App.K === K], [2, 3, !on])
  })
}

test('an object that outlives the reload gets the new children', (t) => {
  const { loader, write } = appWith(
    t,
    {
      'kept.ts': 'export const Kept = {}',
      'app/kept.ts': 'export * from "../kept.js"',
      'app/kept/a.ts': 'export const A = 1',
      'app/kept/gone.ts': '',
    },
    { reloading },
  )
  const App = loader.setup()
  assert.equal(App.Kept.A, 1)
  write({ 'app/kept/a.ts': 'export const A = 2', 'app/kept/gone.ts': null })
  loader.reload()
  assert.deepEqual({ ...App.Kept }, { A: 2 })
})

test('a reload tolerates names deleted by hand and files that lacked their export', (t) => {
  const { loader, write } = appWith(t, { 'app/a.ts': 'export const A = 1', 'app/b.ts': '' }, { reloading })
  const App = loader.setup()
  App.A
  delete App.A
  assert.throws(() => App.B, NameError)
  write({ 'app/b.ts': 'export const B = 2' })
  loader.reload()
  assert.deepEqual({ ...App }, { A: 1, B: 2 })
})

test('packages, unmanaged files and ignored files are not run again', (t) => {
  const { loader, ran } = appWith(
    t,
    {
      'app/a.ts':
        'import "pkg"; import "./node_modules/inner.js"; import "../db.js"; import "../plain.js"; import "./ignored.js"; ran("a"); export const A = 1',
      'app/ignored.ts': 'ran("ignored")',
      'db.ts': 'ran("db")',
      'plain.js': 'ran("plain")',
      'node_modules/pkg/index.js': 'ran("pkg")',
      'app/node_modules/inner.js': 'ran("inner")',
    },
    { reloading },
  )
  const App = loader.ignore('ignored.ts').setup()
  App.A
  loader.reload()
  App.A
  assert.deepEqual(ran, ['pkg', 'inner', 'db', 'plain', 'ignored', 'a', 'a'])
})

test('a reload whose scan throws is recovered from by the next', (t) => {
  const { loader, write } = appWith(t, { 'app/a.ts': 'export const A = 1' }, { reloading })
  const App = loader.setup()
  write({ 'app/3d.ts': '' })
  assert.throws(() => loader.reload(), NameError)
  write({ 'app/3d.ts': null })
  loader.reload()
  assert.equal(App.A, 1)
})

test('a large application stays right, positions included, through many reloads', (t) => {
  const names = Array.from({ length: 120 }, (_, index) => `N${index + 100}`)
  const source = (name) => `type Unused = 1\n\nexport const ${name} = () => new Error('${name}').stack`
  const { loader, path } = appWith(t, Object.fromEntries(names.map((name) => [`app/${name}.ts`, source(name)])), {
    reloading,
  })
  const App = loader.setup()
  for (let round = 0; round < 12; round++) {
    loader.reload()
    loader.eagerLoad()
    assert.ok(App.N219().includes(`${path('app/N219.ts')}:3:27`), App.N219())
  }
})

test('a dependency may be recorded before reloading is enabled', (t) => {
  const { loader, path } = appWith(t, { 'app/a.ts': 'export class A {}', 'data.yml': '' })
  const App = loader.recordDependency(path('data.yml'), path('app/a.ts')).enableReloading().setup()
  const before = App.A
  loader.reload({ only: path('data.yml') })
  assert.notEqual(App.A, before)
})
