import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Inflector, NameError, NullInflector } from 'typewerk'
import { appWith } from '../support/loader.js'

test('the default inflector gives Pascal case and keeps capitals', () => {
  const expected = {
    users_controller: 'UsersController',
    'users-controller': 'UsersController',
    usersController: 'UsersController',
    UsersController: 'UsersController',
    'users.controller': 'UsersController',
    point_3d_value: 'Point3dValue',
    'point-3d': 'Point3d',
    html_parser: 'HtmlParser',
    HTMLParser: 'HTMLParser',
    IO: 'IO',
    'oauth2-client': 'Oauth2Client',
    Object3D: 'Object3D',
    'e\u0301cole': 'École',
    'हिंदी-पाठ': 'हिंदीपाठ',
  }
  const inflector = new Inflector()
  assert.deepEqual(
    Object.fromEntries(Object.keys(expected).map((basename) => [basename, inflector.camelize(basename)])),
    expected,
  )
})

test('the case can be camel, or preserved', () => {
  const names = (mode) =>
    ['users-controller', 'HTMLParser', 'toJSON'].map((basename) => new Inflector({ case: mode }).camelize(basename))
  assert.deepEqual(names('camel'), ['usersController', 'htmlParser', 'toJSON'])
  assert.deepEqual(names('preserve'), ['users-controller', 'HTMLParser', 'toJSON'])
  assert.throws(() => new Inflector({ case: 'snake' }), TypeError)
})

test('an override key that cannot be a basename throws', (t) => {
  const { loader } = appWith(t, {})
  for (const key of ['admin/xml', 'admin\\xml', 'xml.ts'])
    assert.throws(() => loader.inflect({ [key]: 'XML' }), /such as 'xml'/)
})

test('overrides match whole basenames at any depth, and accumulate', (t) => {
  const { loader } = appWith(t, {
    'app/xml/xml.ts': '',
    'app/xml_parser.ts': '',
    'app/io.ts': '',
    'app/constructor.ts': '',
  })
  loader.inflect({ xml: 'XML' }).inflect({ io: 'IO' })
  assert.deepEqual(Object.values(loader.allExpectedCpaths()), ['', 'Constructor', 'IO', 'XML', 'XML.XML', 'XmlParser'])
})

test('each loader and each root has its own inflector', (t) => {
  const inflector = new Inflector()
  appWith(t, {}, { inflector }).loader.inflect({ io: 'IO' })
  const { loader, path } = appWith(
    t,
    { 'app/io.ts': 'export default 1', 'lib/my_thing.ts': 'export default 1' },
    { inflector },
  )
  assert.deepEqual(Object.keys(loader.pushDir(path('lib'), { inflector: new NullInflector() }).setup()), [
    'Io',
    'my_thing',
  ])
})

test('a custom inflector gets the basename and the path of the segment it names', (t) => {
  const calls = []
  const camelize = (basename, abspath) => calls.push([basename, abspath]) && basename.toUpperCase()
  const { loader, path } = appWith(t, { 'app/admin/user.ts': 'export const USER = 1' }, { inflector: { camelize } })
  assert.equal(loader.setup().ADMIN.USER, 1)
  assert.deepEqual(calls, [
    ['admin', path('app/admin')],
    ['user', path('app/admin/user.ts')],
  ])
})

test('a result that is no string, or holds a separator, throws', (t) => {
  const giving = (result) => appWith(t, { 'app/a.ts': '' }, { inflector: { camelize: () => result } }).loader
  assert.throws(() => giving(1).setup(), TypeError)
  for (const name of ['A.B', 'A::B', 'A/B']) assert.throws(() => giving(name).setup(), NameError)
})

test('an invalid name gives the name, the path, the kind and the remedies', (t) => {
  for (const [name, kind, entry] of [
    ['3d.ts', 'file', '3d.ts'],
    ['3d/a.ts', 'directory', '3d'],
  ]) {
    const { loader, path } = appWith(t, { [`app/${name}`]: '' })
    assert.throws(() => loader.setup(), {
      name: 'NameError',
      constantName: '3d',
      file: path(`app/${entry}`),
      message:
        `${kind} ${path(`app/${entry}`)} gives the name '3d', which can't be used: it is not an identifier\n` +
        `  Rename the ${kind}, call loader.ignore('${entry}'), or name it with loader.inflect({ '3d': '...' })`,
    })
  }
})

test('a name that cannot work where it lands is an error at the scan', (t) => {
  const options = { inflector: new NullInflector() }
  for (const name of ['then', '__proto__'])
    assert.throws(() => appWith(t, { [`app/${name}.ts`]: '' }, options).loader.setup(), { constantName: name })
  for (const name of ['name', 'length', 'prototype']) {
    const App = appWith(
      t,
      { 'app/c.ts': 'export class c {}', [`app/c/${name}.ts`]: '', [`app/${name}.ts`]: 'export default 1' },
      options,
    ).loader.setup()
    assert.throws(() => App.c, { name: 'NameError', cpath: `c.${name}` })
    assert.equal(App[name], 1)
  }
})

test('non-ASCII names work for files and both kinds of namespace, however they are composed', (t) => {
  const { loader } = appWith(t, {
    'app/ω/a\u0300.ts': 'export const À = 1',
    'app/é.ts': 'export class É {}',
    'app/e\u0301/ü.ts': 'export const Ü = 2',
  })
  const App = loader.setup()
  assert.deepEqual([App.Ω.À, App.É.Ü, loader.constantize('Ω.A\u0300')], [1, 2, 1])
})
