import assert from 'node:assert/strict'
import { test } from 'node:test'
import { inspect, types } from 'node:util'
import { CircularLoadError, NameError, TypewerkError } from 'typewerk'
import { appWith } from '../support/loader.js'

/** The runner and Node evaluate different files, and must behave alike. */
function inEveryMode(title, body) {
  for (const extension of ['ts', 'js']) {
    for (const reloading of [false, true]) {
      test(`${title} (.${extension}, reloading ${reloading ? 'on' : 'off'})`, (t) => {
        const setUp = (files) => {
          const named = Object.entries(files).map(([name, text]) => [`app/${name}.${extension}`, text])
          const app = appWith(t, Object.fromEntries(named), { reloading })
          return { ...app, App: app.loader.setup(), file: (name) => app.path(`app/${name}.${extension}`) }
        }
        return body(setUp, reloading)
      })
    }
  }
}

inEveryMode('the first read evaluates the file once, and a file may read other names', (setUp) => {
  const { App, ran } = setUp({
    admin: 'ran("admin"); export class Admin extends App.User {}',
    user: 'ran("user"); export class User {}',
  })
  const first = App.Admin
  assert.deepEqual([App.Admin === first, new first() instanceof App.User, ran], [true, true, ['admin', 'user']])
})

inEveryMode('any value counts, and the named export beats the default', (setUp) => {
  const { App } = setUp({
    a: 'export const A = null',
    b: 'export const B = undefined; export default 1',
    c: 'export default false',
    d: 'export const D = 0',
  })
  assert.deepEqual({ ...App }, { A: null, B: undefined, C: false, D: 0 })
})

inEveryMode('a missing export is a NameError at each read', (setUp) => {
  const { App, loader, file, ran } = setUp({ 'web/html-parser': 'ran("once"); export class HTMLParser {}' })
  const expected = {
    name: 'NameError',
    code: 'TYPEWERK_NAME',
    constantName: 'HtmlParser',
    cpath: 'Web.HtmlParser',
    file: file('web/html-parser'),
    message:
      `expected file ${file('web/html-parser')} to export HtmlParser (App.Web.HtmlParser), but it doesn't\n` +
      "  It exports: HTMLParser\n  Rename the export, or call loader.inflect({ 'html-parser': 'HTMLParser' })",
  }
  assert.throws(() => App.Web.HtmlParser, expected)
  assert.throws(() => App.Web.HtmlParser, expected)
  assert.throws(() => loader.eagerLoad(), expected)
  assert.deepEqual(ran, ['once'])
})

inEveryMode('what a file throws arrives unwrapped, at each read and through each importer', (setUp) => {
  const { App } = setUp({
    a: 'export const A = 1; throw new RangeError("boom")',
    b: 'import { A } from "./a.js"; export const B = A',
    c: 'throw "text"',
  })
  for (const name of 'ABAB') assert.throws(() => App[name], { name: 'RangeError', message: 'boom' })
  assert.throws(
    () => App.C,
    (thrown) => thrown === 'text',
  )
})

inEveryMode('a file deleted after the scan is not found', (setUp) => {
  const { App, file, write, dir } = setUp({ a: '' })
  write({ [file('a').slice(dir.length)]: null })
  assert.throws(() => App.A, { code: 'ERR_MODULE_NOT_FOUND' })
})

inEveryMode('a cycle of reads gives its chain', (setUp) => {
  const { App, file } = setUp({ c: 'export class C extends App.D {}', d: 'App.C; export class D {}' })
  for (const _again of [0, 1])
    assert.throws(() => App.C, { name: 'CircularLoadError', chain: [file('c'), file('d'), file('c')] })
})

inEveryMode('a cycle of a read and an import gives its chain', (setUp) => {
  const { App, file } = setUp({
    c: 'export class C extends App.D {}',
    d: 'import { C } from "./c.js"; export class D { static c = () => C }',
  })
  assert.throws(() => App.C, { name: 'CircularLoadError', chain: [file('c'), file('d'), file('c')] })
})

inEveryMode('a cycle of imports that needs a value too early gives its chain', (setUp) => {
  const { App, file } = setUp({
    c: 'import { D } from "./d.js"; export class C extends D {}',
    d: 'import { C } from "./c.js"; export class D { static c = C }',
  })
  assert.throws(() => App.C, { name: 'CircularLoadError', chain: [file('c'), file('d'), file('c')] })
})

inEveryMode('a read of a file that is waiting for its imports is a cycle', (setUp) => {
  const { App } = setUp({
    a: 'import "./c.js"; export class A {}',
    c: 'import { D } from "./d.js"; export class C extends D {}',
    d: 'App.C; export class D {}',
  })
  assert.throws(() => App.A, CircularLoadError)
})

inEveryMode('import cycles that ES modules allow keep working', (setUp) => {
  const { App, ran } = setUp({
    a: 'import { B } from "./b.js"; import { C } from "./c.js"; ran("a"); export function hoisted() { return C } export const A = B',
    b: 'import { C } from "./c.js"; import { hoisted } from "./index.js"; ran("b"); export const B = hoisted() + C',
    c: 'ran("c"); export const C = 1',
    index: 'export * from "./all.js"',
    all: 'export * from "./a.js"; export * from "./index.js"',
  })
  assert.deepEqual([App.A, ran], [2, ['c', 'b', 'a']])
})

inEveryMode('importing a name that is not exported is a SyntaxError', (setUp) => {
  const { App } = setUp({ a: 'import { Typo } from "./b.js"; export const A = () => Typo', b: 'export const B = 1' })
  assert.throws(() => App.A, { name: 'SyntaxError', message: /does not provide an export named 'Typo'/ })
})

inEveryMode('an ES module has no CommonJS variables, and may declare its own', (setUp) => {
  const { App } = setUp({
    a: 'export const A = [typeof require, typeof exports, typeof module, this]',
    b: 'const require = 1, exports = 2, __dirname = 3; export const B = require + exports + __dirname',
  })
  assert.deepEqual([App.A, App.B], [['undefined', 'undefined', 'undefined', undefined], 6])
})

inEveryMode('a file cannot read its own children from the namespace, but can import them', (setUp) => {
  const { App } = setUp({
    hotel: 'export class Hotel { static rate = App.Hotel.Rate }',
    'hotel/rate': 'export const Rate = 1',
    inn: 'import { Rate } from "./inn/rate.js"; export class Inn { static rate = Rate }',
    'inn/rate': 'export const Rate = 2',
  })
  assert.throws(() => App.Hotel, {
    name: 'CircularLoadError',
    message: /App\.Hotel has no children until .* import them by path/,
  })
  assert.deepEqual([App.Inn.rate, App.Inn.Rate], [2, 2])
})

for (const reloading of [false, true]) {
  test(`CommonJS gives exports.Name, else exports.default, else a replaced module.exports, with reloading ${reloading}`, (t) => {
    const { loader } = appWith(
      t,
      {
        'app/a.cjs': 'exports.A = 1; exports.default = 0',
        'app/b.cjs': 'exports.default = 2',
        'app/c.cjs': 'module.exports = { x: 3 }',
        'app/d.cts': 'export = 4',
        'app/e.cjs': 'exports.other = 5',
        'app/f.cjs': '',
        'app/g.cjs': 'exports.G = require("./h.cjs").H',
        'app/h.cjs': 'require("./g.cjs"); exports.H = 6; return',
      },
      { reloading },
    )
    const App = loader.setup()
    assert.deepEqual([App.A, App.B, App.C, App.D, App.G], [1, 2, { x: 3 }, 4, 6])
    assert.throws(() => App.E, /It exports: other/)
    assert.throws(() => App.F, /It exports nothing/)
  })
}

test('with reloading on, a mended file loads with no reload', (t) => {
  const { loader, write } = appWith(
    t,
    {
      'app/a.ts': 'export const Typo = 1',
      'app/b.ts': 'export { C as B } from "./c.js"',
      'app/c.ts': 'throw 1',
      'app/d.ts': 'export const (',
      'app/e.ts': 'export { F as E } from "./f.js"',
    },
    { reloading: true },
  )
  const App = loader.setup()
  for (const name of 'ABDE') assert.throws(() => App[name])
  write({
    'app/a.ts': 'export const A = 1',
    'app/c.ts': 'export const C = 2',
    'app/d.ts': 'export const D = 3',
    'app/f.ts': 'export const F = 4',
  })
  assert.deepEqual([App.A, App.B, App.D, App.E], [1, 2, 3, 4])
})

test('with reloading off, a namespace is an ordinary object and a loaded name a plain property', (t) => {
  const App = appWith(t, { 'app/ns/a.ts': 'export const A = 1' }).loader.setup()
  assert.equal(App.Ns.A, 1)
  assert.deepEqual([App, App.Ns].map(types.isProxy), [false, false])
  assert.deepEqual(Object.getOwnPropertyDescriptor(App.Ns, 'A'), {
    value: 1,
    writable: true,
    enumerable: true,
    configurable: true,
  })
})

test('asking, listing, printing, awaiting and deleting evaluate nothing', async (t) => {
  const { loader, ran } = appWith(t, { 'app/ns/a.ts': 'ran("a")', 'app/ns/b.ts': 'ran("b")' })
  const { Ns } = loader.setup()
  assert.deepEqual(
    ['A' in Ns, 'Z' in Ns, Object.hasOwn(Ns, 'A'), Object.keys(Ns), (await Ns) === Ns],
    [true, false, true, ['A', 'B'], true],
  )
  assert.equal(inspect(Ns), '[Namespace App.Ns] { A: <pending>, B: <pending> }')
  delete Ns.A
  Ns.B = 'by hand'
  loader.eagerLoad()
  assert.deepEqual([{ ...Ns }, ran], [{ B: 'by hand' }, []])
})

test('a name with no file is undefined, and constantize suggests near names', (t) => {
  const { loader } = appWith(t, { 'app/admin/user.ts': 'export class User { static Role = 1 }' })
  const App = loader.setup()
  assert.deepEqual(
    [App.Nope, App.toString, App.constructor, loader.safeConstantize('Admin.Usr')],
    [undefined, undefined, undefined, undefined],
  )
  assert.throws(
    () => loader.constantize('Admin.Usr'),
    (error) => {
      assert.deepEqual(
        [error instanceof NameError, error instanceof TypewerkError, error.file, error.cpath],
        [true, true, undefined, 'Admin.Usr'],
      )
      return /Did you mean User\?/.test(error.message)
    },
  )
})

test('constantize takes dots or double colons, and reaches managed names only', (t) => {
  const { loader } = appWith(t, {
    'app/admin/user.ts': 'export class User { static Role = 1 }',
    'app/admin/user/role.ts': '',
    'app/broken.ts': '',
  })
  const App = loader.setup()
  App.Manual = 1
  assert.deepEqual(
    [loader.constantize('Admin.User'), loader.constantize('Admin::User')],
    [App.Admin.User, App.Admin.User],
  )
  for (const cpath of [
    'Admin.User.Role',
    'Admin.User.name',
    'Admin.constructor',
    '__proto__',
    'Manual',
    '',
    'Admin.',
    'a b',
  ]) {
    assert.throws(() => loader.constantize(cpath), NameError, cpath)
    assert.equal(loader.safeConstantize(cpath), undefined)
  }
  assert.throws(() => loader.safeConstantize('Broken'), /expected file/)
})

test('a bad name in a subdirectory throws at every read, and leaves nothing half filled', (t) => {
  const { loader, write } = appWith(t, {
    'app/ns/a.ts': 'export default 1',
    'app/ns/b/c.ts': '',
    'app/ns/z-@/3.ts': '',
    'app/ns/9.ts': '',
    'app/k.ts': 'export const K = globalThis.K = {}',
    'app/k/a.ts': 'export default 1',
    'app/k/9.ts': '',
  })
  t.after(() => delete globalThis.K)
  const App = loader.setup()
  for (const name of ['Ns', 'Ns', 'K', 'K']) assert.throws(() => App[name], { constantName: '9' })
  assert.deepEqual(Object.keys(globalThis.K), [])
  write({ 'app/ns/9.ts': null })
  assert.deepEqual(Object.keys(App.Ns), ['A', 'B', 'Z'])
})
