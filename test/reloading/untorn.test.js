import assert from 'node:assert/strict'
import { renameSync, symlinkSync, writeFileSync } from 'node:fs'
import { test } from 'node:test'
import { newLoader } from '../support/loader.js'
import { link } from '../support/tree.js'
import { BROKEN, exporting, get, latch, listen, reloaderWith } from './support.js'

for (const watch of [false, true]) {
  test(`a running unit goes on with the files that were there, whatever comes and goes (watch: ${watch})`, async (t) => {
    const files = {
      'app/a.ts': exporting(1),
      'app/x/edited.ts': exporting(1),
      'app/x/deleted.ts': exporting(1),
      'app/gone/b.ts': exporting(1),
      'app/twin.ts': "export { default } from './lib/index.js'",
      'app/lib/index.js': exporting(1),
      'outside/c.ts': exporting(1),
    }
    const configure = (_loader, { dir, path }) => link(dir, 'app/linked', path('outside'))
    const { App, reloader, write } = await reloaderWith(t, files, { watch, configure })
    const look = () => [Object.keys(App.X), App.X.Edited, App.X.Deleted, App.Gone?.B, App.Twin, App.Linked.C]
    const seen = await reloader.wrap(() => {
      write({
        'app/x/edited.ts': exporting(2),
        'app/x/deleted.ts': null,
        'app/x/new.ts': exporting(2),
        'app/gone': null,
      })
      write({ 'app/lib/index.ts': exporting(2), 'outside/c.ts': exporting(2) })
      return look()
    })
    assert.deepEqual(seen, [['Deleted', 'Edited'], 1, 1, 1, 1, 1])
    assert.deepEqual(await reloader.wrap(look), [['Edited', 'New'], 2, undefined, undefined, 2, 2])
  })

  test(`a file with no name that nothing has read is fresh with no reload, and reloads once it is read (watch: ${watch})`, async (t) => {
    const files = { 'app/a.ts': "export default () => import('./index.js')", 'app/index.ts': exporting(1) }
    const { App, reloader, write, counts } = await reloaderWith(t, files, { watch })
    const read = async () => (await App.A()).default
    await reloader.wrap(() => App.A)
    write({ 'app/index.ts': exporting(2) })
    await reloader.wrap(async () => {
      write({ 'app/index.ts': exporting(3) })
      // The watcher hears of it while nothing needs it.
      await new Promise((resolve) => setImmediate(() => setImmediate(() => setImmediate(resolve))))
      assert.deepEqual([await read(), counts.reloads], [2, 0])
    })
    assert.equal(await reloader.wrap(read), 3)
  })

  test(`a root link that is pointed elsewhere, and back, is followed (watch: ${watch})`, async (t) => {
    const configure = (loader, { dir, path }) =>
      link(dir, 'current', path('one')) ?? loader.pushDir(path('current/lib'))
    const files = { 'one/lib/x/a.ts': exporting('one'), 'two/lib/x/a.ts': exporting('two') }
    const { App, reloader, write, path } = await reloaderWith(t, files, { watch, configure })
    for (const target of ['two', 'one', 'two']) {
      symlinkSync(path(target), path('next'))
      renameSync(path('next'), path('current'))
      assert.match(await reloader.wrap(() => App.X.A), new RegExp(`^${target}`))
      write({ [`${target}/lib/x/a.ts`]: exporting(`${target}, edited`) })
      assert.equal(await reloader.wrap(() => App.X.A), `${target}, edited`)
    }
  })

  test(`a swap of a directory above a root or above watched files is seen (watch: ${watch})`, async (t) => {
    const files = {
      'a/b/lib/x.ts': exporting(1),
      'new-a/b/lib/x.ts': exporting(2),
      'c/d/e.json': '1',
      'new-c/d/e.json': '2',
    }
    const configure = (loader, { path }) => loader.pushDir(path('a/b/lib'))
    const { App, reloader, write, path } = await reloaderWith(t, files, { configure })
    let calls = 0
    reloader.watchFiles(path('c/d/e.json'), () => calls++)
    if (watch) await reloader.watch()
    const swap = (name) => renameSync(path(name), path(`old-${name}`)) ?? renameSync(path(`new-${name}`), path(name))
    swap('c')
    assert.deepEqual(await reloader.wrap(() => [App.X, calls]), [1, 1])
    swap('a')
    assert.equal(await reloader.wrap(() => App.X), 2)
    write({ 'a/b/lib/x.ts': exporting(3) })
    assert.equal(await reloader.wrap(() => App.X), 3)
  })
}

test('a unit can import what it has just written, and loader.reload() reads the disk', async (t) => {
  const { App, loader, reloader, write } = await reloaderWith(t, {
    'app/load.ts': 'export default (path) => import(path)',
    'app/a.ts': exporting(1),
  })
  await reloader.wrap(async () => {
    write({ 'app/made.gen.ts': exporting('made'), 'app/a.ts': exporting(2) })
    assert.deepEqual(
      [(await App.Load('./made.gen.js')).default, (await App.Load('./a.js?v=2')).default, App.A],
      ['made', 2, 1],
    )
    loader.reload()
    assert.equal(App.A, 2)
  })
})

test('a file that is written in two pieces fails no unit', async (t) => {
  const { App, reloader, path } = await reloaderWith(t, { 'app/a.ts': exporting(1) })
  await reloader.wrap(() => App.A)
  writeFileSync(path('app/a.ts'), 'export default [2,')
  setTimeout(() => writeFileSync(path('app/a.ts'), ' 3]', { flag: 'a' }), 5)
  assert.deepEqual(await reloader.wrap(() => App.A), [2, 3])
})

for (const scope of ['all', 'changed']) {
  test(`new code that may yet fail is seen by no skipped request and no timer ('${scope}')`, async (t) => {
    const files = { 'app/a.ts': 'export default await 1', 'app/b.ts': exporting(1), 'app/lazy.ts': exporting(1) }
    const configure = (loader) => loader.doNotEagerLoad('lazy.ts')
    const { App, loader, reloader, write } = await reloaderWith(t, files, { onError: 'keep', scope, configure })
    await loader.preload()
    const url = await listen(
      t,
      reloader.handler((_req, res) => res.end(`${App.A} ${App.B} ${App.Lazy}`)),
    )
    await reloader.wrap(() => {})
    const [waiting, finish] = [latch(), latch()]
    globalThis.pauseLoad = () => waiting.open() ?? finish
    write({
      'app/a.ts': 'const b = App.B\nawait pauseLoad()\nexport default b + App.B',
      'app/b.ts': exporting(2),
      'app/lazy.ts': exporting(2),
    })
    const page = get(url)
    await waiting
    assert.equal((await get(`${url}/logo.png`)).body, '1 1 1')
    assert.deepEqual(await new Promise((resolve) => setTimeout(() => resolve([App.A, App.B]))), [1, 1])
    finish.open()
    assert.equal((await page).body, '4 2 2')
  })
}

test("with 'keep', saving a file that is not eager loaded does not run it", async (t) => {
  const configure = (loader) => loader.doNotEagerLoad('tasks')
  const { App, reloader, write, ran } = await reloaderWith(
    t,
    { 'app/tasks/wipe.ts': exporting(1) },
    { onError: 'keep', scope: 'changed', configure },
  )
  write({ 'app/tasks/wipe.ts': 'export default ran("wipe")' })
  await reloader.wrap(() => assert.deepEqual(ran, []))
  assert.equal(await reloader.wrap(() => App.Tasks.Wipe), 1)
})

test("an edit of package.json's imports is followed, by Node's rules", async (t) => {
  const manifest = (imports) => ({ 'package.json': { type: 'module', imports } })
  const { App, reloader, write } = await reloaderWith(t, {
    ...manifest({ '#mail/it': './app/fake.js' }),
    'app/a.ts': "export { default } from '#mail/it'",
    'app/fake.ts': exporting('fake'),
    'app/smtp/it.ts': exporting('smtp'),
    'node_modules/post/index.js': 'module.exports = "post"',
  })
  const read = () => reloader.wrap(() => App.A).catch(({ code }) => code)
  assert.equal(await read(), 'fake')
  const edits = [
    [{ '#*': './nowhere/*.js', '#mail/*': { browser: './app/fake.js', node: { import: './app/smtp/*.js' } } }, 'smtp'],
    [{ '#mail/it': 'post' }, 'post'],
    [{ '#mail/*': './app/smtp/*.js', '#mail/it': null }, 'ERR_PACKAGE_IMPORT_NOT_DEFINED'],
    [{ '#mail/it': './app/fake.js' }, 'fake'],
  ]
  for (const [imports, expected] of edits) assert.equal(await (write(manifest(imports)) ?? read()), expected)
})

test('a glob sees the dot names that it spells out, and no others', async (t) => {
  const { reloader, write, path } = await reloaderWith(t, { 'app/a.ts': exporting(1) })
  const calls = []
  for (const glob of ['.env*', 'conf/*', 'conf/**/.rc', '{.github,ci}/*.yml'])
    reloader.watchFiles(path(glob), () => calls.push(glob))
  const after = (file) => write({ [file]: 'x' }) ?? reloader.wrap(() => calls.splice(0))
  assert.deepEqual(await after('.env.local'), ['.env*'])
  assert.deepEqual(await after('.env.local.swp'), [])
  assert.deepEqual(await after('conf/.rc'), ['conf/**/.rc'])
  assert.deepEqual(await after('.github/a.yml'), ['{.github,ci}/*.yml'])
})

test("a full reload takes along another loader's files that import or read it, and no others", async (t) => {
  const { App, loader, path } = await reloaderWith(t, {
    'app/model.ts': 'export class Model {}',
    'plugin/importer.ts': "import { Model } from '../app/model.js'\nexport class Importer extends Model {}",
    'plugin/reader.ts': 'export class Reader extends App.Model {}',
    'plugin/apart.ts': 'export class Apart {}',
  })
  const other = newLoader(t).pushDir(path('plugin')).enableReloading()
  const Plugin = other.setup()
  const unloaded = []
  other.onUnload((cpath) => unloaded.push(cpath))
  for (const rollback of [false, true]) {
    other.eagerLoad()
    loader.reload({ rollback })
    assert.deepEqual(unloaded.splice(0).sort(), ['Importer', 'Reader'])
    assert.ok(new Plugin.Importer() instanceof App.Model && new Plugin.Reader() instanceof App.Model)
  }
})

for (const scope of ['all', 'changed']) {
  test(`onUnload fires once for a file that was only imported ('${scope}')`, async (t) => {
    const files = {
      'app/db/pool.ts': exporting('pool'),
      'app/db/index.ts': "export { default } from './pool.js'",
      'app/a.ts': "export { default } from './db/index.js'",
    }
    const { App, loader, reloader, write, path } = await reloaderWith(t, files, { scope })
    const calls = []
    loader.onUnload('Db.Pool', (...args) => calls.push(args))
    await reloader.wrap(() => App.A)
    write({ 'app/db/pool.ts': BROKEN })
    await reloader.wrap(() => {})
    await reloader.reload()
    assert.deepEqual(calls, [['pool', path('app/db/pool.ts')]])
  })
}
