import assert from 'node:assert/strict'
import { test } from 'node:test'
import { ConflictError } from 'typewerk'
import { appWith, newLoader } from '../support/loader.js'

test('a directory becomes one namespace object, at any depth', (t) => {
  const App = appWith(t, { 'app/a/b/c/d.ts': 'export const D = 1' }).loader.setup()
  const first = App.A.B
  assert.deepEqual([App.A.B === first, App.A.B.C.D, String(first)], [true, 1, 'App.A.B'])
})

test('directories of one name in several roots merge', (t) => {
  const { loader, path } = appWith(t, { 'app/ns/a.ts': 'export const A = 1', 'lib/ns/b.ts': 'export const B = 2' })
  assert.deepEqual({ ...loader.pushDir(path('lib')).setup().Ns }, { A: 1, B: 2 })
})

test('a file beside a directory carries its children, whichever root has which', (t) => {
  for (const [fileRoot, directoryRoot] of [
    ['app', 'app'],
    ['app', 'lib'],
    ['lib', 'app'],
  ]) {
    const { loader, path, ran } = appWith(t, {
      'lib/': '',
      [`${fileRoot}/hotel.ts`]: 'export class Hotel { static stars = 5 }',
      [`${directoryRoot}/hotel/room.ts`]: 'ran("room"); export const Room = 1',
    })
    const { Hotel } = loader.pushDir(path('lib')).setup()
    assert.deepEqual([Hotel.name, Hotel.stars, ran.length, Hotel.Room], ['Hotel', 5, 0, 1])
  }
})

test('an export that cannot hold children is an error with the cpath and the cause', (t) => {
  const App = appWith(t, {
    'app/n.ts': 'export const N = 1',
    'app/n/a.ts': '',
    'app/f.ts': 'export const F = Object.freeze({})',
    'app/f/a.ts': '',
  }).loader.setup()
  assert.throws(() => App.N, { code: 'TYPEWERK_NOT_A_NAMESPACE', message: /App\.N can't hold .* it is a number/ })
  assert.throws(() => App.F, { message: /App\.F can't hold .* frozen/ })
})

test('asModule gives the whole module, and it can have children', async (t) => {
  const { loader, path } = appWith(t, {
    'app/lib/math.js': 'export const one = 1',
    'app/text.ts': 'export const two = 2; export default 3',
    'app/text/slug.ts': 'export const Slug = 4',
  })
  const App = loader.asModule('lib', 'text.ts').setup()
  assert.equal(App.Lib.Math, await import(path('app/lib/math.js')))
  assert.deepEqual({ ...App.Text }, { two: 2, default: 3, Slug: 4 })
})

for (const reloading of [false, true]) {
  test(`a subclass inherits children, and its own win, with reloading ${reloading}`, (t) => {
    for (const parentFirst of [false, true]) {
      const App = appWith(
        t,
        {
          'app/a.ts': 'export class A {}',
          'app/a/x.ts': 'export const X = "a"',
          'app/a/y.ts': 'export const Y = "a"',
          'app/b.ts': 'export class B extends App.A {}',
          'app/b/x.ts': 'export const X = "b"',
        },
        { reloading },
      ).loader.setup()
      if (parentFirst) App.A.X
      assert.deepEqual([App.B.X, App.B.Y, App.A.X], ['b', 'a', 'a'])
      App.B.Y = 'assigned'
      assert.equal(App.A.Y, 'a')
    }
  })
}

test('a class that overrides its name is still known by its position', (t) => {
  const { loader } = appWith(
    t,
    { 'app/a.ts': 'export class A { static name = "Other" }', 'app/a/b.ts': 'export const B = 1' },
    { reloading: true },
  )
  const unloaded = []
  assert.equal(loader.onUnload((cpath) => unloaded.push(cpath)).setup().A.B, 1)
  loader.reload()
  assert.deepEqual(unloaded, ['A', 'A.B'])
})

test('an nsfile defines its directory, also from a collapsed subdirectory', (t) => {
  const { loader } = appWith(
    t,
    {
      'app/widget/index.tsx': 'export class Widget {}',
      'app/widget/part.ts': 'export const Part = 1',
      'app/gadget/impl/index.js': 'export class Gadget {}',
      'app/count/index.ts': 'export const Count = 2',
    },
    { nsfile: 'index' },
  )
  const App = loader.collapse('gadget/impl').inflect({ index: 'Ignored' }).setup()
  loader.eagerLoad()
  assert.deepEqual(
    [App.Widget.name, Object.keys(App.Widget), App.Gadget.name, App.Count],
    ['Widget', ['Part'], 'Gadget', 2],
  )
})

test('nsfile is a bare basename, and an ignored one leaves the namespace implicit', (t) => {
  for (const nsfile of ['', '.ns', 'a/b', 'index.ts', 1]) assert.throws(() => newLoader(t, { nsfile }), TypeError)
  const { loader } = appWith(t, { 'app/a/ns.ts': 'throw 1', 'app/a/b.ts': 'export const B = 1' }, { nsfile: 'ns' })
  assert.deepEqual({ ...loader.ignore('a/ns.ts').setup().A }, { B: 1 })
})

test('both styles mix in a project, but not for one namespace', (t) => {
  const setUp = (files) => {
    const { loader, path } = appWith(t, { 'lib/': '', ...files }, { nsfile: 'index' })
    return loader.pushDir(path('lib')).collapse('foo/impl').setup()
  }
  assert.deepEqual(
    { ...setUp({ 'app/a.ts': 'export const A = 1', 'app/b/index.ts': 'export const B = 2' }) },
    { A: 1, B: 2 },
  )
  const pairs = [
    ['app/foo.ts', 'app/foo/index.ts'],
    ['app/foo.ts', 'lib/foo/index.ts'],
    ['lib/foo.ts', 'app/foo/index.ts'],
    ['app/foo/index.ts', 'lib/foo/index.ts'],
    ['app/foo/index.ts', 'app/foo/impl/index.ts'],
  ]
  for (const [a, b] of pairs) assert.throws(() => setUp({ [a]: '', [b]: '' }), ConflictError)
})

test('an nsfile in a root is skipped, and one for a borrowed namespace is a conflict', (t) => {
  assert.deepEqual(Object.keys(appWith(t, { 'app/index.ts': 'throw 1' }, { nsfile: 'index' }).loader.setup()), [])
  const { loader } = appWith(t, { 'app/given/index.ts': '' }, { nsfile: 'index' })
  loader.root.Given = {}
  assert.throws(() => loader.setup(), ConflictError)
})

test('a subclass inherits the children of a parent that it imports, and a namesake is left pending', (t) => {
  for (const [extension, reloading] of [
    ['ts', true],
    ['ts', false],
    ['js', false],
  ]) {
    const files = {
      a: 'export class A {}',
      'a/x': 'export const X = "a"',
      'deep/b': 'import { A } from "../a.js"; export class B extends A {}',
      c: 'export class C extends Map {}',
      map: 'ran("map")',
      'map/y': '',
    }
    const named = Object.entries(files).map(([name, text]) => [`app/${name}.${extension}`, text])
    const { loader, ran } = appWith(t, Object.fromEntries(named), { reloading })
    const App = loader.setup()
    assert.deepEqual([App.Deep.B.X, App.C.name, ran], ['a', 'C', []])
  }
})
