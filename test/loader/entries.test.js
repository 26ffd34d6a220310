import assert from 'node:assert/strict'
import { test } from 'node:test'
import { ConflictError } from 'typewerk'
import { appWith, newLoader } from '../support/loader.js'
import { link } from '../support/tree.js'

const sources = (...names) => Object.fromEntries(names.map((name) => [`app/${name}`, 'export default 1']))

test('dot names are invisible, with all that is under them', (t) => {
  assert.deepEqual(Object.keys(appWith(t, sources('.a.ts', '.git/b.ts', 'c.ts', 'd/.e.ts')).loader.setup()), ['C'])
})

test('every source extension counts', (t) => {
  const { loader } = appWith(t, {
    ...Object.fromEntries(
      ['ts', 'tsx', 'mts', 'cts', 'js', 'jsx', 'mjs'].map((extension) => [
        `app/${extension}.${extension}`,
        `export default '${extension}'`,
      ]),
    ),
    'app/cjs.cjs': `module.exports = 'cjs'`,
  })
  assert.deepEqual(Object.values(loader.setup()), ['cjs', 'cts', 'js', 'jsx', 'mjs', 'mts', 'ts', 'tsx'])
})

test('other extensions, editor leftovers, declarations, tests and barrels are invisible', (t) => {
  const files = sources(
    'x.ts~',
    '#x.ts#',
    '4913',
    'a.json',
    'a.js.map',
    'a.d.ts',
    'a.d.mts',
    'a.d.json.ts',
    'a.test.ts',
    'a.spec.js',
    'a.gen.ts',
    'index.ts',
    'index.browser.js',
    '__tests__/a.ts',
    '__mocks__/a.ts',
    'node_modules/a/a.js',
    'test.ts',
    'latest.ts',
  )
  assert.deepEqual(Object.keys(appWith(t, files).loader.setup()), ['Latest', 'Test'])
})

test('TypeScript wins over its build beside it', (t) => {
  const { loader } = appWith(t, {
    'app/x.ts': 'export const X = "ts"',
    'app/x.js': 'export const X = "js"',
    'app/y.mts': 'export const Y = "ts"',
    'app/y.mjs': '',
  })
  assert.deepEqual({ ...loader.setup() }, { X: 'ts', Y: 'ts' })
})

test('two other files of one directory with one name are an error that names both', (t) => {
  for (const pair of [
    ['a-b.ts', 'a_b.ts'],
    ['x.cjs', 'x.mjs'],
  ]) {
    const { loader, path } = appWith(t, sources(...pair))
    assert.throws(
      () => loader.setup(),
      (error) => error instanceof ConflictError && pair.every((name) => error.message.includes(path(`app/${name}`))),
    )
  }
})

test('a directory without source gives no namespace, and its name is not validated', (t) => {
  assert.deepEqual(Object.keys(appWith(t, sources('empty/', '3 docs/deep/a.md', 'barrel/index.ts')).loader.setup()), [])
})

test('a directory whose sources are all ignored gives no namespace, which a reload checks again', (t) => {
  const { loader, write } = appWith(t, sources('a/x.ts', 'b/c/y.ts', 'd/z.ts'), { reloading: true })
  const App = loader.ignore('a/x.ts', 'b/c').setup()
  assert.deepEqual(Object.keys(App), ['D'])
  write({ 'app/a/new.ts': '', 'app/d/z.ts': null })
  loader.reload()
  assert.deepEqual(Object.keys(App), ['A'])
  loader.ignore('a/new.ts').reload()
  assert.deepEqual(Object.keys(App), [])
})

for (const reloading of [false, true]) {
  test(`links give the name and the real path gives the module, with reloading ${reloading}`, (t) => {
    const { dir, path, ran, write } = appWith(t, {
      'real/user.ts': 'ran("user"); export default class {}',
      'shared/tool.ts': 'export const Tool = 1',
    })
    link(dir, 'root', path('real'))
    link(dir, 'real/member.ts', path('real/user.ts'))
    link(dir, 'real/kit', path('shared'))
    const loader = newLoader(t).pushDir(path('root'))
    const App = (reloading ? loader.enableReloading() : loader).setup()
    assert.deepEqual([App.Member === App.User, App.Kit.Tool, ran], [true, 1, ['user']])
    if (!reloading) return
    write({ 'shared/tool.ts': 'export const Tool = 2' })
    loader.reload()
    assert.equal(App.Kit.Tool, 2)
  })
}

test('a linked file is judged by the name and extension of the link', (t) => {
  for (const reloading of [false, true]) {
    const { dir, path, loader } = appWith(
      t,
      {
        'store/blob.test.ts': 'export const User = 1',
        'store/b.ts': '',
        'store/3f9a': 'export const Post: number = 2',
      },
      { reloading },
    )
    link(dir, 'app/user.ts', path('store/blob.test.ts'))
    link(dir, 'app/post.ts', path('store/3f9a'))
    link(dir, 'app/notes.txt', path('store/b.ts'))
    assert.deepEqual({ ...loader.setup() }, { Post: 2, User: 1 })
  }
})

test('a dangling link fails only when it is read, and a directory may be named like a file', (t) => {
  const { dir, loader } = appWith(t, { 'app/d.js/x.ts': 'export const X = 1' })
  link(dir, 'app/gone.ts', '/no/such/file')
  link(dir, 'app/lost', '/no/such/directory')
  const App = loader.setup()
  assert.deepEqual([Object.keys(App), App.DJs.X], [['DJs', 'Gone'], 1])
  assert.throws(() => App.Gone, { code: 'ERR_MODULE_NOT_FOUND' })
})

test('a cycle of links ends its branch', (t) => {
  const { dir, path, loader } = appWith(t, { 'app/a/x.ts': 'export const X = 1', 'app/b/y.ts': 'export const Y = 2' })
  link(dir, 'app/a/up', path('app'))
  link(dir, 'app/a/b', path('app/b'))
  link(dir, 'app/b/a', path('app/a'))
  link(dir, 'app/self', path('app/self'))
  loader.setup()
  loader.eagerLoad()
  assert.deepEqual(Object.values(loader.allExpectedCpaths()), [
    '',
    'A',
    'A.B',
    'A.B.Y',
    'A.X',
    'B',
    'B.A',
    'B.A.X',
    'B.Y',
  ])
})

test('a listing is sorted by raw basename, extension included', (t) => {
  assert.deepEqual(
    Object.keys(appWith(t, sources('b.ts', 'é.ts', 'a_c.ts', 'a.ts', 'a-b.ts', 'Z.ts')).loader.setup()),
    ['Z', 'AB', 'A', 'AC', 'B', 'É'],
  )
})
