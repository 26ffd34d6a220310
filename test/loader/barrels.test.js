import assert from 'node:assert/strict'
import { test } from 'node:test'
import { appWith } from '../support/loader.js'

const TEXT = `ran('text')
export const slugify = (text: string) => text.toLowerCase()
export const MAX_TITLE = 80
export interface Slug { text: string }
export declare const ambient: number`

function barrelApp(t, files, { patterns = 'lib', ...options } = {}) {
  const app = appWith(t, files, options)
  return { ...app, App: app.loader.asBarrel(patterns).setup() }
}

for (const reloading of [false, true]) {
  test(`each export is a name of its directory, and a read evaluates one file (reloading ${reloading})`, (t) => {
    const { App, ran, loader, path } = barrelApp(
      t,
      {
        'app/lib/text.ts': TEXT,
        'app/lib/2-errors.js': "ran('errors')\nexport class NotFound {}",
        'app/lib/types.ts': 'export type Id = number',
        'app/lib/http/retry-policy.ts': 'export default class { tries = 3 }\nexport const never = 0',
        'app/lib/user.ts': 'export class User {}\nexport default 1',
      },
      { reloading },
    )
    assert.deepEqual(Object.keys(App.Lib), ['NotFound', 'Http', 'MAX_TITLE', 'slugify', 'User'])
    assert.deepEqual(ran, [])
    assert.deepEqual([App.Lib.slugify('ADA'), loader.constantize('Lib.MAX_TITLE'), ran], ['ada', 80, ['text']])
    assert.deepEqual([new App.Lib.Http.RetryPolicy().tries, App.Lib.Http.never, App.Lib.User.name], [3, 0, 'User'])
    assert.equal(loader.cpathExpectedAt(path('app/lib/text.ts')), 'Lib')
    assert.equal(loader.loadFile(path('app/lib/text.ts')).MAX_TITLE, 80)
    loader.eagerLoad({ seal: true })
    assert.equal(App.Lib.NotFound.name, 'NotFound')
  })

  test(`a variable is followed, and a constant is a plain property (reloading ${reloading})`, (t) => {
    const code = 'export let count = 0\nexport function bump() { count++ }'
    const { App } = barrelApp(t, { 'app/lib/counter.ts': code }, { reloading })
    assert.equal(App.Lib.count, 0)
    App.Lib.bump()
    assert.equal(App.Lib.count, 1)
    assert.equal(Object.getOwnPropertyDescriptor(App.Lib, 'bump').value, App.Lib.bump)
  })
}

test('with collapse a whole tree is one namespace, and the nearer of asModule and asBarrel decides', (t) => {
  const { loader } = appWith(t, {
    'app/a/one.ts': 'export const one = 1',
    'app/a/b/two.ts': 'export const two = 2',
    'app/whole/limits.ts': 'export const MAX = 3',
    'app/whole/four.ts': 'export const four = 4',
  })
  const App = loader.asBarrel('.', 'whole/four.ts').asModule('whole').collapse('**').setup()
  assert.deepEqual({ ...App, Limits: { ...App.Limits } }, { one: 1, two: 2, four: 4, Limits: { MAX: 3 } })
})

test('an export that is named as a directory gets its children', (t) => {
  const { App } = barrelApp(t, { 'app/lib/a.ts': 'export class Http {}', 'app/lib/http/b.ts': 'export const get = 1' })
  assert.deepEqual([typeof App.Lib.Http, App.Lib.Http.get], ['function', 1])
})

test('export * is followed to files, packages and built-in modules, without what two of them give', (t) => {
  const { App, ran } = barrelApp(t, {
    'app/lib/all.ts': `export * from '../../a.js'\nexport * from '../../b.js'\nexport * from 'kit'
      export * from 'node:querystring'\nexport { Shape } from '../../a.js'\nexport * as whole from '../../b.js'`,
    'a.ts': "ran('a')\nexport const a = 1, both = 1\nexport interface Shape {}\nexport default 0",
    'b.ts': 'export const b = 2, both = 2',
    'node_modules/kit/package.json': { exports: { import: './esm.mjs', require: './none.cjs' } },
    'node_modules/kit/esm.mjs': "export * from './old.cjs'",
    'node_modules/kit/old.cjs': 'exports.old = 3',
  })
  const own = Object.keys(App.Lib).filter((name) => !(name in process.getBuiltinModule('node:querystring')))
  assert.deepEqual([own, ran], [['a', 'b', 'old', 'whole'], []])
  assert.deepEqual([App.Lib.a, App.Lib.old, App.Lib.whole.both, App.Lib.escape('a b')], [1, 3, 2, 'a%20b'])
})

test('two files that give one name are a ConflictError that names both', (t) => {
  for (const [second, text] of [
    ['lib/b.ts', 'export const Same = 1'],
    ['lib/b.ts', "export { other as Same } from './a.js'"],
    ['lib/same.ts', 'export default 1'],
    ['lib/flat/same.ts', 'export const Same = 1'],
  ]) {
    const { loader, path } = appWith(t, { 'app/lib/a.ts': 'export const Same = 1, other = 2', [`app/${second}`]: text })
    const App = loader.asBarrel('lib/*.ts').collapse('lib/flat').setup()
    assert.throws(() => App.Lib, { name: 'ConflictError', paths: [path('app/lib/a.ts'), path(`app/${second}`)] })
  }
})

test('one binding that is passed on is no conflict, and only the file that declares it runs', (t) => {
  const { loader, ran } = appWith(t, {
    'app/lib/a.ts': "ran('a')\nexport * from './text.js'\nexport { User } from './user.js'",
    'app/lib/b.js': "ran('b')\nimport { slugify } from './text.js'\nexport { slugify }",
    'app/lib/text.ts': TEXT,
    'app/lib/user.ts': "ran('user')\nexport class User {}",
  })
  const App = loader.asBarrel('lib/{a,b,text}.*').setup()
  assert.deepEqual([App.Lib.slugify('A'), App.Lib.User.name, ran], ['a', 'User', ['text', 'user']])
})

test('CommonJS gives the names that Node sees, and its values show whether a name is passed on', (t) => {
  const { App } = barrelApp(t, {
    'app/lib/a.cts': 'export const one = {}, clash = {}\nexport default 0',
    'app/lib/b.cjs': "exports.one = require('./a.cts').one\nexports.clash = {}",
    'app/lib/whole.cjs': 'module.exports = class Whole {}',
  })
  assert.deepEqual(Object.keys(App.Lib), ['A', 'clash', 'one', 'Whole'])
  assert.deepEqual([App.Lib.A, App.Lib.one, App.Lib.Whole.name], [0, {}, 'Whole'])
  assert.throws(() => App.Lib.clash, { name: 'ConflictError', message: /a\.cts and .*b\.cjs define Lib\.clash/ })
})

test('a file that does not compile, or has an export that can be no name, fails each read of its namespace', (t) => {
  for (const [name, text, error] of [
    ['a.ts', 'export const = 1', { name: 'SyntaxError', message: /a\.ts:1/ }],
    ['a.js', 'export const a = {', { name: 'SyntaxError', message: /a\.js:1/ }],
    ['a.ts', "export * from './gone.js'", { code: 'ERR_MODULE_NOT_FOUND', message: /gone\.js.*a\.ts/ }],
    ['a.ts', 'export const then = 1', { name: 'NameError', message: /a\.ts exports 'then'.*Rename the export/s }],
  ]) {
    const { App } = barrelApp(t, { [`app/lib/${name}`]: text })
    for (let read = 0; read < 2; read++) assert.throws(() => App.Lib, error)
  }
})

test('a partial reload follows the exports of a saved file, and of the files behind its export *', (t) => {
  const { App, loader, write, path, ran } = barrelApp(
    t,
    {
      'app/lib/a.ts': 'export const one = 1, gone = 0',
      'app/lib/b.ts': "export * from '../shared/more.js'",
      'app/lib/c.ts': "ran('c')\nexport const kept = 1",
      'app/shared/more.ts': 'export const More = 1',
      'app/names.ts': 'export const Names = Object.keys(App.Lib).join()',
    },
    { reloading: true },
  )
  const save = (name, text) => {
    write({ [name]: text })
    loader.reload({ only: path(name) })
  }
  assert.deepEqual([App.Names, App.Lib.one, App.Lib.kept, App.Shared.More], ['gone,one,More,kept', 1, 1, 1])
  save('app/lib/a.ts', 'export const one = 2, two = 2')
  assert.deepEqual([App.Names, App.Lib.one, App.Lib.two], ['one,two,More,kept', 2, 2])
  save('app/shared/more.ts', 'export const More = 1, most = 2')
  assert.deepEqual([App.Names, App.Lib.most, App.Lib.kept, ran], ['one,two,More,most,kept', 2, 1, ['c']])
  assert.throws(() => save('app/lib/c.ts', 'export const one = 3'), { name: 'ConflictError' })
  assert.equal(App.Lib.one, 2)
})

for (const isPartial of [false, true]) {
  test(`onLoad and onUnload hear once of each name of a file that has run (partial ${isPartial})`, (t) => {
    const files = {
      'app/lib/a.ts': "import './b.js'\nexport const one = 1, two = 2",
      'app/lib/b.ts': 'export const three = 3',
    }
    for (const listens of [true, false]) {
      const { loader, path } = appWith(t, files, { reloading: true })
      const [loaded, unloaded] = [[], []]
      if (listens) loader.onLoad((cpath) => loaded.push(cpath))
      loader.onUnload((cpath, value) => cpath !== 'Lib' && unloaded.push(`${cpath}=${value}`))
      assert.equal(loader.asBarrel('lib').setup().Lib.one, 1)
      assert.deepEqual(loaded.sort(), listens ? ['Lib', 'Lib.one', 'Lib.three', 'Lib.two'] : [])
      loader.reload({ only: isPartial ? path('app/lib/b.ts') : undefined })
      assert.deepEqual(unloaded.sort(), ['Lib.one=1', 'Lib.three=3', 'Lib.two=2'])
    }
  })
}

test('preload waits for a barrel with top-level await', async (t) => {
  const { App, loader } = barrelApp(t, {
    'app/lib/db.ts': 'export const pool = await Promise.resolve(1)',
    'app/a.ts': 'export const A = await Promise.resolve(App.Lib.pool + 1)',
  })
  await loader.preload()
  assert.deepEqual([App.Lib.pool, App.A], [1, 2])
})
