import assert from 'node:assert/strict'
import { once } from 'node:events'
import { existsSync, readFileSync, watch } from 'node:fs'
import { dirname } from 'node:path'
import { test } from 'node:test'
import { Reloader } from 'typewerk'
import { appWith } from '../support/loader.js'
import { runOk } from '../support/process.js'
import { writeProject } from '../support/tree.js'
import { exporting } from './support.js'

function start(t, types) {
  const app = appWith(t, { 'app/first.ts': exporting(1), taken: '' }, { reloading: true })
  const App = app.loader.setup()
  const reloader = new Reloader(app.loader, { types: app.path(types) })
  t.after(() => reloader.close())
  return { ...app, App, reloader }
}

async function untilWritten(file, text) {
  const watcher = watch(dirname(file))
  while (!existsSync(file) || !readFileSync(file, 'utf8').includes(text)) await once(watcher, 'change')
  watcher.close()
}

test('types are written at the start and after a save, with no request, and cause no reload', async (t) => {
  const { reloader, write, path } = start(t, 'app/names.gen.ts')
  let reloads = 0
  await reloader.afterUnload(() => reloads++).watch()
  await untilWritten(path('app/names.gen.ts'), 'index.gen')
  await reloader.wrap(() => {})
  assert.equal(reloads, 0)
  write({ 'app/admin/second.ts': exporting(2) })
  await untilWritten(path('app/names.gen.ts'), 'Admin')
  assert.match(readFileSync(path('app/names.gen/admin/index.gen.ts'), 'utf8'), /second/)
  await reloader.wrap(() => {})
  await reloader.wrap(() => {})
  assert.equal(reloads, 1)
})

test('types: true writes beside the module that calls setup, and only with reloading on', async (t) => {
  const dir = writeProject(t, {
    'app/first.js': exporting(1),
    'main.js': `
      import { Loader, Reloader } from 'typewerk'
      const loader = new Loader().pushDir('app')
      if (process.argv[2] === 'on') loader.enableReloading()
      loader.setup()
      await new Reloader(loader, { types: true }).close()`,
  })
  for (const reloading of ['off', 'on']) {
    await runOk(process.execPath, ['main.js', reloading], { cwd: dir })
    assert.equal(existsSync(`${dir}/app.gen.ts`), reloading === 'on')
  }
})

test('types that cannot be written are a warning, and the application goes on', async (t) => {
  const emitWarning = t.mock.method(process, 'emitWarning', () => {})
  const { App, reloader, write } = start(t, 'taken/names.gen.ts')
  write({ 'app/first.ts': exporting(2) })
  assert.equal(await reloader.wrap(() => App.First), 2)
  await reloader.close()
  assert.match(emitWarning.mock.calls[0].arguments[0], /can't write .*names\.gen/)
})
