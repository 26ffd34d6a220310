import assert from 'node:assert/strict'
import { test } from 'node:test'
import { CircularLoadError, NameError } from 'typewerk'
import { appWith } from '../support/loader.js'

const reloading = true
const FILES = { 'app/x/a.ts': 'export const A = 1', 'app/y.ts': 'export const Y = 2' }
const fail = (message) => () => {
  throw new Error(message)
}

test('onSetup runs in order at setup and after each reload, or at once if it comes late', (t) => {
  const { loader } = appWith(t, FILES, { reloading })
  const calls = []
  loader
    .onSetup(() => calls.push(loader.root.Y))
    .onSetup(() => calls.push('second'))
    .setup()
  loader.onSetup(() => calls.push('late')).reload()
  assert.deepEqual(calls, [2, 'second', 'late', 2, 'second', 'late'])
})

test('a subtree eager loaded in onSetup keeps self-registering subclasses complete', (t) => {
  const subclass = (name) => `export class ${name} extends App.Shape { static { this.all.push('${name}') } }`
  const { loader, path, write } = appWith(
    t,
    { ...FILES, 'app/shape.ts': 'export class Shape { static all = [] }', 'app/shapes/circle.ts': subclass('Circle') },
    { reloading },
  )
  const App = loader.onSetup(() => loader.eagerLoadDir(path('app/shapes'))).setup()
  write({ 'app/shapes/square.ts': subclass('Square') })
  loader.reload()
  assert.deepEqual(App.Shape.all, ['Circle', 'Square'])
})

test('loadFile and eagerLoad work inside onSetup', (t) => {
  const { loader, path } = appWith(t, FILES)
  const seen = []
  loader.onSetup(() => seen.push(loader.loadFile(path('app/y.ts')), loader.eagerLoad(), loader.isLoaded('X.A'))).setup()
  assert.deepEqual(seen, [2, undefined, true])
})

for (const hook of ['onLoad', 'onUnload']) {
  test(`${hook} has two signatures, and targeted callbacks run first`, (t) => {
    const { loader, path } = appWith(t, FILES, { reloading })
    const calls = []
    const note =
      (label) =>
      (...args) =>
        calls.push([label, ...args])
    const App = loader[hook](note('any'))
      [hook]('X.A', note('first'))
      [hook]('X::A', note('second'))
      [hook]('Unmanaged', note('never'))
      .setup()
    const { X } = App
    X.A
    loader.reload()
    const file = path('app/x/a.ts')
    assert.deepEqual(calls, [
      ['any', 'X', X, path('app/x')],
      ['first', 1, file],
      ['second', 1, file],
      ['any', 'X.A', 1, file],
    ])
  })

  test(`${hook} refuses what is no cpath or no callback`, (t) => {
    const { loader } = appWith(t, {})
    assert.throws(() => loader[hook](class {}, () => {}), TypeError)
    assert.throws(() => loader[hook]('A'), TypeError)
    for (const cpath of ['', 'A..B', '3d']) assert.throws(() => loader[hook](cpath, () => {}), NameError)
  })
}

test('an onLoad patch is applied after each reload, but not to what was loaded before it', (t) => {
  const { loader } = appWith(t, { 'app/a.ts': 'export class A {}' }, { reloading })
  const App = loader.setup()
  App.A
  loader.onLoad('A', (A) => Object.assign(A, { patched: true }))
  const seen = [App.A.patched, loader.reload() ?? App.A.patched, loader.reload() ?? App.A.patched]
  assert.deepEqual(seen, [undefined, true, true])
})

test('the onLoad of a namespace sees its children, and may load others', (t) => {
  const { loader } = appWith(t, FILES)
  const seen = []
  loader
    .onLoad('X', (X) => seen.push(Object.keys(X), loader.root.Y, loader.root.X === X))
    .onLoad('X.A', () => seen.push('A'))
    .setup().X.A
  assert.deepEqual(seen, [['A'], 2, true, 'A'])
})

test('onLoad runs inside the read, and so can take part in a cycle', (t) => {
  const { loader } = appWith(t, { ...FILES, 'app/z.ts': 'export const Z = App.Y' })
  const App = loader.onLoad('Y', () => loader.root.Z).setup()
  assert.throws(() => App.Z, CircularLoadError)
})

test('onUnload can read its name, and skips pending, failed and deleted ones', (t) => {
  const { loader, ran } = appWith(
    t,
    {
      'app/a.ts': 'export const A = 1',
      'app/deleted.ts': 'export default 1',
      'app/failed.ts': '',
      'app/pending.ts': 'ran("pending")',
    },
    { reloading },
  )
  const seen = []
  const App = loader.onUnload((cpath) => seen.push([cpath, loader.root[cpath]])).setup()
  assert.throws(() => [App.A, App.Deleted, App.Failed], NameError)
  delete App.Deleted
  loader.unload()
  assert.deepEqual([seen, ran], [[['A', 1]], []])
})

test('a throwing onLoad reaches the read, and the value stays loaded', (t) => {
  const { loader, ran } = appWith(t, { 'app/a.ts': 'ran("a"); export const A = 1' }, { reloading })
  const App = loader.onLoad('A', fail('callback')).setup()
  assert.throws(() => App.A, /callback/)
  assert.deepEqual([App.A, ran], [1, ['a']])
})

test('a throwing onUnload does not stop the reload', (t) => {
  const { loader, write } = appWith(t, FILES, { reloading })
  const App = loader.onUnload('Y', fail('y')).onUnload('X.A', fail('a')).setup()
  App.Y
  write({ 'app/y.ts': 'export const Y = 3' })
  assert.throws(() => loader.reload(), { message: 'y' })
  assert.deepEqual([App.Y, App.X.A], [3, 1])
  assert.throws(
    () => loader.reload(),
    (error) => error.errors.map(({ message }) => message).join() === 'y,a',
  )
})

test('a throwing onSetup leaves the loader set up and able to reload', (t) => {
  const { loader } = appWith(t, FILES, { reloading })
  const callbacks = [fail('first time')]
  loader.onSetup(() => callbacks.pop()?.())
  assert.throws(() => loader.setup(), /first time/)
  assert.deepEqual([loader.root.Y, loader.reload(), loader.root.Y], [2, undefined, 2])
})
