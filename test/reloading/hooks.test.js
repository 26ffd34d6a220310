import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Loader, Reloader, ReloadingDisabledError, SetupRequiredError } from 'typewerk'
import { newLoader } from '../support/loader.js'
import { nodeJson } from '../support/process.js'
import { writeProject } from '../support/tree.js'
import { exporting, get, latch, listen, reloaderWith, turns } from './support.js'

const FILES = { 'app/a.ts': exporting(1) }

for (const reloading of [true, false]) {
  test(`toPrepare runs once, before the first unit (reloading: ${reloading})`, async (t) => {
    const { reloader } = await reloaderWith(t, FILES, { reloading })
    const trace = []
    const unit = () => reloader.wrap(() => trace.push('unit'))
    reloader.toPrepare(() => turns(3).then(() => trace.push('prepare')))
    await Promise.all([unit(), unit()])
    reloader.toPrepare(() => trace.push('added later'))
    await unit()
    await unit()
    assert.deepEqual(trace, ['prepare', 'unit', 'unit', 'added later', 'unit', 'unit'])
  })

  test(`a toPrepare hook that throws fails the unit and is tried again (reloading: ${reloading})`, async (t) => {
    const { reloader } = await reloaderWith(t, FILES, { reloading })
    const trace = []
    reloader.toPrepare(() => trace.push('first')).toPrepare(() => assert.equal(trace.push('second'), 3, 'not yet'))
    await assert.rejects(
      reloader.wrap(() => trace.push('unit')),
      /not yet/,
    )
    await reloader.wrap(() => trace.push('unit'))
    assert.deepEqual(trace, ['first', 'second', 'second', 'unit'])
  })
}

for (const onError of ['show', 'keep']) {
  for (const scope of ['all', 'changed']) {
    test(`hooks run in order, and see the code of their moment ('${onError}', '${scope}')`, async (t) => {
      const { App, loader, reloader, write } = await reloaderWith(t, FILES, { onError, scope })
      const trace = []
      const note = (name) => () => trace.push(`${name} ${App.A}`)
      for (const hook of ['toPrepare', 'beforeUnload', 'afterUnload', 'toRun', 'toComplete'])
        reloader[hook](() => turns(2).then(note(hook)))
      loader.onUnload('A', note('onUnload')).onSetup(note('onSetup'))
      await reloader.wrap(() => {})
      const { signal } = reloader
      signal.addEventListener('abort', note('abort'))
      trace.length = 0
      write({ 'app/a.ts': exporting(2) })
      await reloader.wrap(note('unit'))
      assert.equal(
        trace.join(', '),
        'abort 1, beforeUnload 1, onUnload 1, afterUnload 2, onSetup 2, toPrepare 2, toRun 2, unit 2, toComplete 2',
      )
      assert.deepEqual([signal.aborted, reloader.signal.aborted], [true, false])
    })

    test(`preloaded files are preloaded again ('${onError}', '${scope}')`, async (t) => {
      const awaiting = (value) => `import base from './base.ts'\nexport default base + await Promise.resolve(${value})`
      const files = {
        'app/base.ts': exporting(10),
        'app/config.ts': awaiting(1),
        'app/user.ts': 'export default App.Config',
      }
      const { App, loader, reloader, path, write } = await reloaderWith(t, files, { onError, scope })
      await loader.preload(path('app/config.ts'))
      const seen = []
      loader.onSetup(() => seen.push(App.User))
      for (const change of [{ 'app/config.ts': awaiting(2) }, { 'app/base.ts': exporting(20) }]) {
        write(change)
        await reloader.wrap(() => seen.push(App.Config))
      }
      assert.deepEqual(seen, [11, 12, 12, 22, 22])
    })
  }
}

test('an unload hook that throws is logged, and stops neither the reload nor the unit', async (t) => {
  const { App, loader, reloader, write, lines } = await reloaderWith(t, FILES)
  const failing = (message) => () => assert.fail(message)
  reloader.beforeUnload(failing('before')).afterUnload(failing('after'))
  loader.onUnload(failing('onUnload'))
  await reloader.wrap(() => App.A)
  write({ 'app/a.ts': exporting(2) })
  assert.equal(await reloader.wrap(() => App.A), 2)
  assert.match(lines.join(), /before.*onUnload.*after/s)
  await assert.rejects(reloader.reload(), (error) => error.errors.length === 3)
})

test('an unload hook that waits for a queued unit cannot hang the process', async (t) => {
  const { App, reloader, write, logged } = await reloaderWith(t, FILES, { drainTimeout: 20 })
  write({ 'app/a.ts': exporting(2) })
  const job = reloader.wrap(() => App.A)
  reloader.beforeUnload(() => job)
  assert.equal(await job, 2)
  await logged(/without waiting any longer for a beforeUnload hook/)
})

test('with reloading off, a hook that throws costs one request and not the server', async (t) => {
  const { reloader, lines } = await reloaderWith(t, FILES, { reloading: false })
  let calls = 0
  reloader.toPrepare(() => assert.ok(calls++, 'secret'))
  const url = await listen(
    t,
    reloader.handler((_req, res) => res.end('ok')),
  )
  assert.deepEqual([(await get(url)).body, (await get(url)).body], ['Internal Server Error\n', 'ok'])
  assert.match(lines.join(), /secret/)
})

test('close() also aborts the signal of a reload that is under way', async (t) => {
  const { reloader } = await reloaderWith(t, FILES)
  const [unloading, finish, prepared] = [latch(), latch(), latch()]
  reloader.beforeUnload(() => unloading.open() ?? finish).toPrepare(() => prepared.open(reloader.signal))
  const reloaded = reloader.reload()
  await unloading
  const closed = reloader.close()
  finish.open()
  await Promise.all([reloaded, closed])
  assert.equal((await prepared).aborted, true)
})

test('old code is collected, though timers that its units made live on', async (t) => {
  const dir = writeProject(t, {
    'app/x/a.ts': '',
    'main.js': `
      import { writeFileSync } from 'node:fs'
      import { Loader, Reloader } from 'typewerk'
      const loader = new Loader().pushDir('app').enableReloading()
      const App = loader.setup()
      const noop = () => {}
      globalThis.startTimer = () => setInterval(noop, 1e6).unref()
      const references = []
      for (const options of [{}, { scope: 'changed' }, { onError: 'keep' }, { onError: 'keep', scope: 'changed' }]) {
        const reloader = new Reloader(loader, options)
        await reloader.watch()
        for (let round = 0; round < 5; round++) {
          writeFileSync('app/x/a.ts', 'export class A { static run() { startTimer() } }')
          await reloader.reload({ only: options.scope && 'app/x/a.ts' })
          references.push(new WeakRef(App.X.A))
          await reloader.wrap(App.X.A.run)
        }
        await reloader.close()
      }
      await new Promise(setImmediate)
      gc()
      console.log(JSON.stringify(references.flatMap((reference, index) => (reference.deref() ? [index] : []))))`,
  })
  assert.deepEqual(await nodeJson(dir, ['--expose-gc', 'main.js']), [19])
})

test('reload() reloads with nothing changed, and a change that it took in is not reloaded twice', async (t) => {
  for (const watch of [false, true]) {
    const { App, reloader, write, counts } = await reloaderWith(t, { 'app/a.ts': 'export class A {}' }, { watch })
    const first = App.A
    await reloader.reload()
    assert.notEqual(App.A, first)
    write({ 'app/a.ts': exporting(2) })
    await reloader.reload()
    assert.deepEqual([await reloader.wrap(() => App.A), counts.reloads], [2, 2])
  }
})

test('reload({ only }) leaves other changes for the next unit', async (t) => {
  const { App, reloader, write, path } = await reloaderWith(t, { ...FILES, 'app/b.ts': exporting(1) })
  assert.equal(App.A + App.B, 2)
  write({ 'app/a.ts': exporting(2), 'app/b.ts': exporting(2) })
  await reloader.reload({ only: path('app/a.ts') })
  assert.deepEqual([App.A, App.B, await reloader.wrap(() => App.B)], [2, 1, 2])
})

test('one Reloader serves several loaders, and leaves alone those with reloading off', async (t) => {
  const files = { ...FILES, 'lib/b.ts': 'export default App.A + 10', 'fixed/c.js': 'export class C {}' }
  const { loader, path, write } = await reloaderWith(t, files)
  const [lib, fixed] = [newLoader(t).pushDir(path('lib')).enableReloading(), newLoader(t).pushDir(path('fixed'))]
  const [Lib, { C }] = [lib.setup(), fixed.setup()]
  const reloader = new Reloader([fixed, loader, lib])
  assert.equal(await reloader.wrap(() => Lib.B), 11)
  write({ 'app/a.ts': exporting(2) })
  assert.deepEqual(await reloader.wrap(() => [Lib.B, fixed.root.C]), [12, C])
})

test('misuse is refused with the remedy', async (t) => {
  const { loader, reloader } = await reloaderWith(t, FILES, { reloading: false })
  await assert.rejects(reloader.reload(), ReloadingDisabledError)
  await assert.rejects(reloader.watch({ polling: 0 }), /polling must be a boolean, or a number/)
  assert.throws(() => new Reloader(newLoader(t)), SetupRequiredError)
  assert.throws(() => new Reloader(Loader), /expected a Loader/)
  assert.throws(() => new Reloader([]), /at least one Loader/)
  const options = { scope: 'some', onError: 'hide', cooldown: -1, drainTimeout: '2s', types: 1, logger: {} }
  for (const [name, value] of Object.entries(options))
    assert.throws(() => new Reloader(loader, { [name]: value }), new RegExp(`^TypeError: ${name} must be .*, but is `))
})
