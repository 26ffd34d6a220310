import assert from 'node:assert/strict'
import { test } from 'node:test'
import { appWith, newLoader } from '../support/loader.js'

const FILES = {
  'app/jobs/send.ts': "ran('send')\nexport const Send = 'send'",
  'app/jobs/admin/purge.ts': "ran('purge')\nexport default 'purge'",
  'app/jobs/report.ts': 'export class Report {}',
  'app/jobs/report/daily.ts': "export const Daily = 'daily'",
  'app/jobs/mail.ts': 'export interface Mail {}',
  'app/jobs/mail/helpers.ts': "export const retry = 'retry'",
  'app/jobs/params.ts': 'export interface Params {}',
  'app/jobs/whole-types.ts': 'export type Id = 1',
  'app/jobs/just-made.ts': '',
}
const namesOf = (listed) => listed.map(({ name }) => name)

for (const reloading of [false, true]) {
  test(`list gives the values by name, without directories, types and empty files (reloading ${reloading})`, (t) => {
    const { loader, ran } = appWith(t, FILES, { reloading })
    const App = loader.asBarrel('jobs/mail').asModule('jobs/whole-types.ts').doNotEagerLoad('jobs/send.ts').setup()
    assert.deepEqual(loader.list(App.Jobs), [
      { name: 'Report', cpath: 'Jobs.Report', value: App.Jobs.Report },
      { name: 'Send', cpath: 'Jobs.Send', value: 'send' },
    ])
    assert.deepEqual(ran, ['send'])
    const deep = loader.list(App.Jobs, { deep: true })
    assert.deepEqual(namesOf(deep), ['Admin.Purge', 'Mail.retry', 'Report', 'Report.Daily', 'Send'])
    assert.deepEqual(deep[0], { name: 'Admin.Purge', cpath: 'Jobs.Admin.Purge', value: 'purge' })
    assert.deepEqual([namesOf(loader.list(App.Jobs.Report)), loader.list(App)], [['Daily'], []])
  })
}

test('a file that lists at its top level is reloaded when the list changes', (t) => {
  const routes = 'export const Routes = loader.list(App.Jobs, { deep: true }).map(({ name }) => name).join()'
  const { loader, write, path } = appWith(t, { ...FILES, 'app/routes.ts': routes }, { reloading: true })
  globalThis.loader = loader
  const App = loader.asModule('jobs/whole-types.ts').ignore('jobs/mail').setup()
  const after = (name, text) => {
    assert.ok(App.Routes)
    write({ [`app/jobs/${name}`]: text })
    loader.reload({ only: path(`app/jobs/${name}`) })
    return App.Routes
  }
  assert.equal(after('report/weekly.ts', 'export default 1'), 'Admin.Purge,Report,Report.Daily,Report.Weekly,Send')
  assert.equal(after('report', null), 'Admin.Purge,Report,Send')
  assert.equal(after('just-made.ts', 'export default 1'), 'Admin.Purge,JustMade,Report,Send')
  assert.equal(after('send.ts', 'export type Send = 1'), 'Admin.Purge,JustMade,Report')
  assert.equal(after('whole-types.ts', 'export const id = 1'), 'Admin.Purge,JustMade,Report,WholeTypes')
})

test("it has another loader's names in the namespace, and gives stubs", (t) => {
  const { loader, path } = appWith(t, { 'app/jobs/a.ts': 'throw 1', 'plugin/jobs/b.ts': "export default 'b'" })
  const App = loader.setup()
  newLoader(t).pushDir(path('plugin'), { namespace: App }).setup()
  loader.stub('Jobs.A', 'fake')
  assert.deepEqual(loader.list(App.Jobs), [
    { name: 'A', cpath: 'Jobs.A', value: 'fake' },
    { name: 'B', cpath: 'Jobs.B', value: 'b' },
  ])
})

test('it throws what a read would, and for what is no namespace', (t) => {
  const { loader } = appWith(t, { 'app/jobs/a.ts': 'export const other = 1' })
  assert.throws(() => loader.list({}), { name: 'SetupRequiredError' })
  const App = loader.setup()
  assert.throws(() => loader.list(App.Jobs), { name: 'NameError', cpath: 'Jobs.A' })
  for (const wrong of ['Jobs', undefined, {}]) assert.throws(() => loader.list(wrong), /expected a namespace/)
})
