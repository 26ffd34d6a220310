import assert from 'node:assert/strict'
import { relative } from 'node:path'
import { test } from 'node:test'
import { pathToFileURL } from 'node:url'
import { SetupRequiredError } from 'typewerk'
import { appWith, newLoader } from '../support/loader.js'
import { writeTree } from '../support/tree.js'

test('a root is made absolute at once, from a relative path or a URL', (t) => {
  const dir = writeTree(t, { 'a/': '', 'b/': '', 'c/': '' })
  const loader = newLoader(t)
    .pushDir(relative('.', `${dir}/a`))
    .pushDir(pathToFileURL(`${dir}/b/`))
    .pushDir(pathToFileURL(`${dir}/c`).href)
  assert.deepEqual(loader.dirs(), [`${dir}/a`, `${dir}/b`, `${dir}/c`])
})

test('a root that is missing or a file throws with its path', (t) => {
  const dir = writeTree(t)
  for (const path of [`${dir}/missing`, `${dir}/package.json`]) {
    assert.throws(
      () => newLoader(t).pushDir(path),
      (error) => error.code === 'TYPEWERK_INVALID_PATH' && error.message.includes(path),
    )
  }
})

test('pushing a root again keeps its place and replaces its namespace', (t) => {
  const { loader, path } = appWith(t, { 'app/a.ts': 'export const A = 1', 'lib/b.ts': 'export const B = 2' })
  const App = loader.pushDir(path('lib')).pushDir(path('app'), { namespace: 'Moved' }).setup()
  assert.deepEqual(loader.dirs(), [path('app'), path('lib')])
  assert.deepEqual([App.A, App.Moved.A, App.B], [undefined, 1, 2])
})

test('a root can fill an object, a class or a dotted name', (t) => {
  const { loader, path } = appWith(t, {
    'app/admin/user.ts': 'export const User = 0',
    'one/a.ts': 'export const A = 1',
    'two/b.ts': 'export const B = 2',
    'three/c.ts': 'export const C = 3',
  })
  const plain = {}
  class Services {}
  loader.pushDir(path('one'), { namespace: plain }).pushDir(path('two'), { namespace: Services })
  const App = loader.pushDir(path('three'), { namespace: 'Admin.Reports' }).setup()
  assert.deepEqual([plain.A, Services.B, App.Admin.Reports.C, App.Admin.User], [1, 2, 3, 0])
  assert.deepEqual(
    ['A', 'Services.B', 'Admin.Reports.C'].map((cpath) => loader.constantize(cpath)),
    [1, 2, 3],
  )
  assert.deepEqual(Object.keys(App), ['Admin'])
})

test('a namespace that cannot hold properties is refused', (t) => {
  const { loader, path } = appWith(t, {})
  for (const namespace of [1, null, true, Object.freeze({})]) {
    assert.throws(() => loader.pushDir(path('app'), { namespace }), {
      name: 'TypeError',
      message: /a namespace must be/,
    })
  }
  assert.throws(() => loader.pushDir(path('app'), { namespace: 'not a name' }), { name: 'NameError' })
})

test('setup is idempotent, evaluates nothing and scans only the top level', (t) => {
  const { loader, ran } = appWith(t, { 'app/a.ts': 'ran("a")', 'app/deep/3bad.ts': '' })
  assert.equal(loader.setup(), loader.root)
  assert.equal(loader.setup(), loader.root)
  assert.deepEqual([Object.keys(loader.root), ran], [['A', 'Deep'], []])
})

test('a subdirectory is scanned at its first read, the top level at setup', (t) => {
  const { loader, write } = appWith(t, { 'app/admin/a.ts': '' }, { reloading: true })
  const App = loader.setup()
  write({ 'app/admin/late.ts': 'export const Late = 1', 'app/top.ts': 'export const Top = 2' })
  assert.deepEqual([App.Admin.Late, App.Top], [1, undefined])
  loader.reload()
  assert.equal(App.Top, 2)
})

test('a root pushed after setup takes effect at the next reload, partial or not', (t) => {
  for (const options of [{}, { only: [] }]) {
    const { loader, path } = appWith(t, { 'lib/b.ts': 'export const B = 2' }, { reloading: true })
    const App = loader.setup()
    loader.pushDir(path('lib')).eagerLoad()
    assert.equal(App.B, undefined)
    loader.reload(options)
    assert.equal(App.B, 2)
  }
})

test('loading and unloading need setup', async (t) => {
  const { loader, path } = appWith(t, { 'app/a.ts': '' }, { reloading: true })
  const calls = {
    eagerLoad: undefined,
    eagerLoadDir: path('app'),
    eagerLoadNamespace: loader.root,
    loadFile: path('app/a.ts'),
    reload: undefined,
    unload: undefined,
    constantize: 'A',
  }
  for (const [method, argument] of Object.entries(calls))
    assert.throws(() => loader[method](argument), SetupRequiredError, method)
  await assert.rejects(loader.preload(), SetupRequiredError)
})

test('a root nested in another is its own tree', (t) => {
  const { loader, path } = appWith(t, {
    'app/concerns/geo.ts': 'export const Geo = 1',
    'app/concerns.ts': 'export const Concerns = 2',
  })
  const App = loader.pushDir(path('app/concerns')).setup()
  loader.eagerLoad()
  assert.deepEqual({ ...App }, { Concerns: 2, Geo: 1 })
})

test('a deleted root is skipped by a reload', (t) => {
  const { loader, path, write } = appWith(t, { 'app/a.ts': '', 'lib/b.ts': 'export const B = 2' }, { reloading: true })
  const App = loader.pushDir(path('lib')).setup()
  write({ app: null })
  loader.reload()
  loader.eagerLoad()
  assert.deepEqual({ ...App }, { B: 2 })
})

test('a root may have a dot name or any characters', (t) => {
  const dir = writeTree(t, { '.cache/ü 1/a.ts': 'export const A = 1', 'node_modules/.x/b.ts': 'export const B = 2' })
  assert.deepEqual(
    { ...newLoader(t).pushDir(`${dir}/.cache/ü 1`).pushDir(`${dir}/node_modules/.x`).setup() },
    { A: 1, B: 2 },
  )
})

test('global shows top-level names on globalThis, never over an existing one', (t) => {
  const { loader, write, ran } = appWith(
    t,
    { 'app/gadget.ts': 'export class Gadget {}', 'app/map.ts': 'ran("map"); export const Map = 1' },
    { global: true, reloading: true },
  )
  const App = loader.setup()
  const before = globalThis.Gadget
  assert.deepEqual([before === App.Gadget, typeof Map, ran], [true, 'function', []])
  write({ 'app/gizmo.ts': 'export const Gizmo = 2' })
  loader.reload()
  assert.deepEqual([globalThis.Gadget === before, globalThis.Gadget === App.Gadget, globalThis.Gizmo], [false, true, 2])
  loader.unload()
  assert.deepEqual(['Gadget' in globalThis, 'Map' in globalThis], [false, true])
})
