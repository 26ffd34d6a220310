import assert from 'node:assert/strict'
import { test } from 'node:test'
import { ConflictError, Loader } from 'typewerk'
import { appWith, newLoader } from '../support/loader.js'
import { link, writeTree } from '../support/tree.js'

test('the first root wins, and the shadowed file never runs', (t) => {
  const { loader, path, ran } = appWith(t, {
    'app/user.ts': 'export const User = "app"',
    'engine/user.ts': 'ran("engine")',
  })
  const App = loader.pushDir(path('engine')).setup()
  loader.eagerLoad()
  assert.deepEqual([App.User, ran], ['app', []])
})

test('a file can extend the one it shadows, and both are reloaded', (t) => {
  const { loader, path, write } = appWith(
    t,
    {
      'app/user.ts': 'import { User as Base } from "../engine/user.js"; export class User extends Base {}',
      'engine/user.ts': 'export class User { static v = 1 }',
    },
    { reloading: true },
  )
  const App = loader.pushDir(path('engine')).setup()
  assert.equal(App.User.v, 1)
  write({ 'engine/user.ts': 'export class User { static v = 2 }' })
  loader.reload()
  assert.equal(App.User.v, 2)
})

test('collapsed contents take the place of their directory in the order', (t) => {
  const { loader } = appWith(t, {
    'app/c/x.ts': 'export const X = "collapsed"',
    'app/x.ts': 'throw 1',
    'app/y.ts': 'export const Y = "plain"',
    'app/z/y.ts': 'throw 1',
  })
  assert.deepEqual({ ...loader.collapse('c', 'z').setup() }, { X: 'collapsed', Y: 'plain' })
})

test('a file is shadowed by a name that exists or is pending in another loader', (t) => {
  const { loader, path, ran } = appWith(t, {
    'app/a.ts': 'ran("app"); export const A = "app"',
    'guest/a.ts': 'ran("guest")',
    'guest/b.ts': 'ran("guest")',
  })
  const App = loader.setup()
  App.B = 'by hand'
  const guest = newLoader(t).pushDir(path('guest'), { namespace: App })
  guest.setup()
  guest.eagerLoad()
  guest.unload()
  assert.deepEqual([...ran], [])
  assert.deepEqual({ ...App }, { A: 'app', B: 'by hand' })
})

test('a directory adds children to an existing object, which is never unloaded', (t) => {
  const { loader } = appWith(t, { 'app/given/a.ts': 'export const A = 1' }, { reloading: true })
  const given = { own: 0 }
  loader.root.Given = given
  const App = loader.setup()
  loader.reload()
  assert.deepEqual([App.Given === given, { ...given }], [true, { own: 0, A: 1 }])
  loader.unload()
  assert.deepEqual([App.Given === given, { ...given }], [true, { own: 0 }])
})

function ownerAndGuest(t, guestRoot, namespaceOf) {
  const app = appWith(
    t,
    {
      'app/admin.ts': 'ran("admin"); export class Admin {}',
      'app/admin/own.ts': 'export class Own {}',
      'app/admin/deep/a.ts': 'export const A = 1',
      'guest/admin/added.ts': 'export class Added {}',
      'guest/admin/deep/b.ts': 'export const B = 2',
    },
    { reloading: true },
  )
  const App = app.loader.setup()
  const guest = newLoader(t, { name: 'Guest' })
    .pushDir(app.path(guestRoot), { namespace: namespaceOf(App) })
    .enableReloading()
  guest.setup()
  return { ...app, App, guest }
}

for (const [how, guestRoot, namespaceOf] of [
  ['its root', 'guest', (App) => App],
  ['a loaded class', 'guest/admin', (App) => App.Admin],
]) {
  test(`a guest given ${how} forces the owner's name to load`, (t) => {
    assert.deepEqual(ownerAndGuest(t, guestRoot, namespaceOf).ran, ['admin'])
  })

  test(`reloading a guest given ${how} keeps the object and the owner's children`, (t) => {
    const { App, guest } = ownerAndGuest(t, guestRoot, namespaceOf)
    const {
      Admin,
      Admin: { Own, Added },
    } = App
    guest.reload()
    assert.deepEqual(
      [App.Admin === Admin, Admin.Own === Own, Admin.Added === Added, Admin.Added.name],
      [true, true, false, 'Added'],
    )
  })

  test(`reloading the owner of a guest given ${how} moves the guest's children to the new object`, (t) => {
    const { App, loader, guest, path } = ownerAndGuest(t, guestRoot, namespaceOf)
    for (const options of [{}, { rollback: true }, { only: path('app/admin.ts') }]) {
      const {
        Admin,
        Admin: { Added },
      } = App
      loader.reload(options)
      assert.deepEqual(
        [App.Admin === Admin, App.Admin.Added === Added, { ...App.Admin.Deep }],
        [false, true, { A: 1, B: 2 }],
      )
      assert.equal(guest.constantize('Admin.Added'), Added)
    }
  })
}

test('a guest takes over a namespace that its owner has lost', (t) => {
  const { App, loader, write } = ownerAndGuest(t, 'guest', (root) => root)
  write({ 'app/admin.ts': null, 'app/admin': null })
  loader.reload()
  assert.deepEqual(Object.keys(App.Admin), ['Added', 'Deep'])
})

test('a loader that does not reload keeps its state for one that does', (t) => {
  const { loader, path } = appWith(
    t,
    {
      'app/a.ts': 'export const A = ++Once.Counter.count',
      'app/b.ts': 'import { Counter } from "../once/counter.js"; export const B = Counter',
      'once/counter.ts': 'export const Counter = { count: 0 }',
    },
    { reloading: true },
  )
  globalThis.Once = newLoader(t).pushDir(path('once')).setup()
  t.after(() => delete globalThis.Once)
  const App = loader.setup()
  assert.equal(App.A, 1)
  loader.reload()
  assert.deepEqual([App.A, App.B === globalThis.Once.Counter], [2, true])
})

test('a directory that overlaps one of another loader is refused, naming both loaders', (t) => {
  const dir = writeTree(t, { 'a/b/c/': '', 'a/bc/': '' })
  link(dir, 'alias', `${dir}/a/b`)
  newLoader(t, { tag: 'first' }).pushDir(`${dir}/a/b`)
  const second = newLoader(t, { tag: 'second' })
  for (const name of ['a', 'a/b', 'a/b/c', 'alias']) {
    assert.throws(
      () => second.pushDir(`${dir}/${name}`),
      (error) =>
        error instanceof ConflictError &&
        error.message.startsWith(`loader second can't manage ${dir}/${name}, because loader first manages ${dir}/a/b`),
    )
  }
  assert.deepEqual(second.pushDir(`${dir}/a/bc`).dirs(), [`${dir}/a/bc`])
})

test('there is no conflict if the outer loader ignores the inner directory, whichever came first', (t) => {
  for (const pattern of ['engines', 'engines/*', '**/{one,two}']) {
    const dir = writeTree(t, {
      'engines/one/a.ts': 'export default 1',
      'engines/two/b.ts': 'export default 1',
      'c.ts': 'export default 1',
    })
    const one = newLoader(t).pushDir(`${dir}/engines/one`)
    const outer = newLoader(t).ignore(pattern).pushDir(dir)
    const two = newLoader(t).pushDir(`${dir}/engines/two`)
    assert.deepEqual(
      [one, outer, two].map((loader) => Object.keys(loader.setup())),
      [['A'], ['C'], ['B']],
    )
  }
})

test('a loader stays registered with no reference to it, until it is unregistered', (t) => {
  const dir = writeTree(t, { 'a.ts': 'export const A = 1' })
  const loader = new Loader().pushDir(dir)
  assert.ok(Loader.allDirs().includes(dir))
  loader.unregister()
  assert.ok(!Loader.allDirs().includes(dir))
  assert.equal(newLoader(t).pushDir(dir).setup().A, 1)
})

test('forPackage takes its root from the entry and its names from package.json', (t) => {
  const dir = writeTree(t, {
    'package.json': { name: '@acme/shop-kit' },
    'dist/package.json': { type: 'module' },
    'dist/main.js': 'throw 1',
    'dist/cart.js': 'export const Cart = 1',
  })
  const loader = Loader.forPackage(`${dir}/dist/main.js`)
  t.after(() => loader.unregister())
  assert.equal(Loader.forPackage(`${dir}/dist/main.js`), loader)
  assert.deepEqual([loader.name, loader.tag, { ...loader.setup() }], ['ShopKit', '@acme/shop-kit', { Cart: 1 }])
})
