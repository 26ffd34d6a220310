import assert from 'node:assert/strict'
import { test } from 'node:test'
import { newLoader } from '../support/loader.js'
import { writeFiles, writeTree } from '../support/tree.js'
import { BROKEN, exporting, reloaderWith } from './support.js'

/** `save` writes files and reloads just those. `renewed` lists the cpaths whose value is another since the start. */
async function loaded(t, files, options) {
  const app = await reloaderWith(t, files, options)
  const { loader, write, path } = app
  loader.eagerLoad()
  const cpaths = [...new Set(Object.values(loader.allExpectedCpaths()))].filter(Boolean).sort()
  const before = cpaths.map((cpath) => loader.constantize(cpath))
  const save = (changes, reloadOptions) => {
    write(changes)
    loader.reload({ only: Object.keys(changes).map(path), ...reloadOptions })
  }
  const renewed = () => cpaths.filter((cpath, index) => loader.safeConstantize(cpath) !== before[index])
  return { ...app, save, renewed }
}

const CLASS = 'export default class {}'

test('whatever imported or read a changed file at its top level is reloaded, at any remove, and nothing else', async (t) => {
  const { App, save, renewed } = await loaded(t, {
    'app/base.ts': CLASS,
    'app/barrel/index.ts': "export { default } from '../base.ts'",
    'app/importer.ts': "import Base from './barrel'\nexport default class extends Base {}",
    'app/deep/reader.ts': 'export default class extends App.Importer {}',
    'app/requirer.cjs': "module.exports = class extends require('./base.ts').default {}",
    'app/late-reader.ts': 'export default { base: () => App.Base }',
    'app/type-user.ts': "import type Base from './base.ts'\nexport default {} as Base",
    'app/counter.ts': 'export default { count: 0 }',
  })
  App.Counter.count = 5
  App.LateReader.base()
  save({ 'app/base.ts': 'export default class { static edited = true }' })
  assert.deepEqual(renewed(), ['Base', 'Deep.Reader', 'Importer', 'Requirer'])
  assert.deepEqual([App.Deep.Reader.edited, App.LateReader.base().edited, App.Counter.count], [true, true, 5])
})

test('a dependency that an edit has removed no longer counts', async (t) => {
  const { App, save } = await loaded(t, { 'app/a.ts': CLASS, 'app/b.ts': 'export default [App.A]' })
  save({ 'app/b.ts': CLASS })
  const { B } = App
  save({ 'app/a.ts': CLASS })
  assert.equal(App.B, B)
})

test('a class that carries a directory keeps its children, and a child leaves its class alone', async (t) => {
  const { App, save, renewed } = await loaded(t, { 'app/hotel.ts': CLASS, 'app/hotel/room.ts': CLASS })
  save({ 'app/hotel.ts': CLASS })
  assert.deepEqual(renewed(), ['Hotel'])
  const { Hotel } = App
  save({ 'app/hotel/room.ts': exporting(2), 'app/hotel/rate.ts': exporting(3) })
  assert.deepEqual([App.Hotel === Hotel, Hotel.Room, Hotel.Rate], [true, 2, 3])
})

test('whoever listed a root that was read before reloading was enabled is reloaded when a name arrives', (t) => {
  const dir = writeTree(t, { 'app/names.js': 'export const Names = Object.keys(globalThis.Early)' })
  const loader = newLoader(t).pushDir(`${dir}/app`)
  globalThis.Early = loader.root
  t.after(() => delete globalThis.Early)
  const App = loader.enableReloading().setup()
  assert.deepEqual(App.Names, ['Names'])
  writeFiles(dir, { 'app/added.js': CLASS })
  loader.reload({ only: [`${dir}/app/added.js`] })
  assert.deepEqual(App.Names, ['Added', 'Names'])
})

test('whoever listed a namespace, or missed a name, is reloaded when the name arrives', async (t) => {
  const { App, save } = await loaded(t, {
    'app/jobs/a.ts': CLASS,
    'app/registry.ts': 'export default Object.keys(App.Jobs)',
    'app/optional.ts': 'export default App.Jobs.B ?? "none"',
  })
  save({ 'app/jobs/b.ts': exporting('b') })
  assert.deepEqual([App.Registry, App.Optional], [['A', 'B'], 'b'])
})

test('onUnload fires once for what is changed, dependent or deleted, and for nothing else', async (t) => {
  const files = { 'app/a.ts': exporting(1), 'app/b.ts': 'export default App.A', 'app/c.ts': CLASS, 'app/x/d.ts': CLASS }
  const { App, loader, save } = await loaded(t, files)
  const unloaded = []
  loader.onUnload((cpath, value) => unloaded.push([cpath, loader.constantize(cpath) === value]))
  save({ 'app/a.ts': exporting(2), 'app/x/d.ts': null })
  assert.deepEqual(
    unloaded.sort(),
    ['A', 'B', 'X', 'X.D'].map((cpath) => [cpath, true]),
  )
  assert.deepEqual(Object.keys(App), ['A', 'B', 'C'])
})

test('a directory stands for everything in it', async (t) => {
  const { loader, path, renewed } = await loaded(t, { 'app/x/a.ts': CLASS, 'app/x/y/b.ts': CLASS, 'app/xx.ts': CLASS })
  loader.reload({ only: path('app/x') })
  assert.deepEqual(renewed(), ['X.A', 'X.Y.B'])
})

test('recordDependency names dependents, or means the file being loaded, or else everything', async (t) => {
  const files = { 'app/a.ts': CLASS, 'app/b.ts': 'export default [App.A]', 'app/c.ts': 'export default [record()]' }
  const configure = (loader, { path }) => {
    globalThis.record = () => loader.recordDependency(path('c.yml'))
    loader.recordDependency(path('config'), path('app/a.ts')).recordDependency(path('.env'))
  }
  const expected = { 'config/a.yml': ['A', 'B'], 'c.yml': ['C'], '.env': ['A', 'B', 'C'], 'other.yml': [] }
  for (const [file, cpaths] of Object.entries(expected)) {
    const { save, renewed } = await loaded(t, files, { configure })
    save({ [file]: '' })
    assert.deepEqual(renewed(), cpaths)
  }
})

test('a partial reload follows imports and reads into other loaders', async (t) => {
  const { save, path } = await loaded(t, {
    'app/a.ts': exporting(1),
    'lib/importer.ts': "export { default } from '../app/a.ts'",
    'lib/reader.ts': 'export default App.A',
    'lib/other.ts': CLASS,
  })
  const Lib = newLoader(t).pushDir(path('lib')).enableReloading().setup()
  const before = { ...Lib }
  save({ 'app/a.ts': exporting(2) })
  assert.deepEqual({ ...Lib }, { ...before, Importer: 2, Reader: 2 })
})

test('a file that is imported dynamically is fresh after its reload', async (t) => {
  const { App, save } = await loaded(t, {
    'app/a.ts': exporting(1),
    'app/b.ts': "export default () => import('./a.ts')",
  })
  await App.B()
  save({ 'app/a.ts': exporting(2) })
  assert.equal((await App.B()).default, 2)
})

for (const partial of [true, false]) {
  test(`rollback keeps every old value, runs no callback, and can be followed by a good reload (partial: ${partial})`, async (t) => {
    const files = { 'app/a.ts': CLASS, 'app/a/b.ts': CLASS, 'app/c.ts': 'export default [App.A]', 'app/d.ts': CLASS }
    const { App, loader, save, renewed } = await loaded(t, files)
    const trace = []
    loader.onUnload((cpath) => trace.push(cpath)).onSetup(() => trace.push('setup'))
    const options = partial ? { rollback: true } : { rollback: true, only: undefined }
    const changes = { 'app/a.ts': CLASS, 'app/d.ts': null, 'app/e.ts': CLASS, 'app/f.ts': BROKEN }
    assert.throws(() => save(changes, options), SyntaxError)
    assert.deepEqual([renewed(), trace, Object.keys(App)], [[], ['setup'], ['A', 'C', 'D']])
    save({ ...changes, 'app/d.ts': CLASS, 'app/f.ts': CLASS }, options)
    assert.deepEqual(renewed(), partial ? ['A', 'C', 'D'] : ['A', 'A.B', 'C', 'D'])
    assert.deepEqual([App.C[0], trace.at(-1)], [App.A, 'setup'])
  })
}

test("a Reloader with scope 'changed' keeps the state of the rest", async (t) => {
  const files = { 'app/a.ts': CLASS, 'app/b.ts': 'export default [App.A]', 'app/c.ts': CLASS }
  const { reloader, write, renewed } = await loaded(t, files, { scope: 'changed' })
  write({ 'app/a.ts': `${CLASS} // edited` })
  assert.deepEqual(await reloader.wrap(renewed), ['A', 'B'])
})
