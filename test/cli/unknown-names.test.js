import assert from 'node:assert/strict'
import { test } from 'node:test'
import { writeProject } from '../support/tree.js'
import { check, setupModule, typewerk } from './support.js'

const READS = "import { App, loader } from '../app.js'\n"
const MODELS = { 'app/models/user.ts': 'export class User {}' }

/** Each unknown name as `file:line label`. There must be no other problem. */
async function unknownIn(t, files) {
  const dir = writeProject(t, { 'app.ts': setupModule(), ...MODELS, ...files })
  const { full } = await check(dir)
  return full.map(({ kind, message }) => {
    assert.equal(kind, 'unknown-name', message)
    const [, place, label] = /^(.*) uses (\S*),/.exec(message.replace(`${dir}/`, ''))
    return `${place} ${label}`
  })
}

/** For files that each have one typo, in their last line. */
function lastLinesOf(files, label = 'App.Models.Usr') {
  return Object.entries(files).map(([file, text]) => `${file}:${text.split('\n').length} ${label}`)
}

test('a typo is found by whichever way the namespace reached its file', async (t) => {
  const files = Object.fromEntries(
    [
      "import { App as Shop } from '../app.js'\nShop.Models.Usr",
      "import * as all from '../app.js'\nall.App.Models.Usr",
      "import { Root } from '../again.js'\nRoot.Models.Usr",
      "import { Models } from '../again.js'\nModels.Usr",
      "import { setup } from '../again.js'\nsetup.App.Models.Usr",
      "import Root from '../again.js'\nRoot.Models.Usr",
      "import { App } from '../again.js'\nApp.Models.Usr",
      "import { App } from '#app'\nApp.Models.Usr",
      "import { App } from '@/app'\nApp.Models.Usr",
      "import { App } from 'shop'\nApp.Models.Usr",
      "const { App } = require('../app.js')\nApp.Models.Usr",
      "import app = require('../app.js')\napp.App.Models.Usr",
      "import { App } from '../again.cjs'\nApp.Models.Usr",
      "const { App: { Models } } = await import('../app.js')\nModels.Usr",
      "import('../app.js').then(({ App }) => App.Models.Usr)",
      "let App\nbefore(async () => ({ App } = await import('../app.js')))\ntest(() => App.Models.Usr)",
      `${READS}loader.root.Models.Usr`,
      "import type { App as Names } from '../app.gen.js'\nlet user: Names.Models.Usr",
      "let user: import('../app.js').App.Models.Usr",
      `${READS}const show = (app: typeof App) => app.Models.Usr`,
    ].map((text, index) => [`test/${String(index).padStart(2, '0')}.test.ts`, text]),
  )
  const found = await unknownIn(t, {
    'package.json': { name: 'shop', type: 'module', exports: './app.js', imports: { '#app': './app.js' } },
    'tsconfig.json': { compilerOptions: { paths: { '@/*': ['./*'] } } },
    'again.ts': `import { App } from './app.js'
      export * from './app.js'
      export * as setup from './app.js'
      export { App as Root } from './app.js'
      export const { Models } = App
      export default App`,
    'again.cjs': "const { App } = require('./app.js')\nmodule.exports = { App }",
    ...files,
  })
  assert.deepEqual(found, lastLinesOf(files))
})

test('a typo is found in each way to spell a name', async (t) => {
  const lines = [
    'const M = App.Models; M.Usr',
    'const { Usr } = App.Models',
    'const { Models: { Usr: Other } } = App',
    'import U = App.Models.Usr',
    "App['Models'][`Usr`]",
    '(App!.Models as any).Usr;',
    'let a: App.Models.Usr[]',
    'let b: typeof App.Models.Usr',
    "let c: (typeof App)['Models']['Usr']",
    'class A extends App.Models.Usr {}',
    'class B implements App.Models.Usr {}',
    'interface C extends App.Models.Usr {}',
    'const d = <App.Models.Usr></App.Models.Usr>',
    'function e<App>(user: App.Models.Usr) {}',
    "loader.constantize('Models.Usr')",
    "loader.stub('::Models::Usr', {})",
    "loader.onLoad('Models.Usr', () => {})",
    "loader.constantize('Models').Usr",
    'Models.Usr',
    'globalThis.Models.Usr',
  ]
  const found = await unknownIn(t, {
    'app.ts': setupModule().replace('Loader()', 'Loader({ global: true })'),
    'scripts/all.tsx': READS + lines.join(';\n'),
  })
  assert.deepEqual(
    found,
    lines.map((_, index) => `scripts/all.tsx:${index + 2} App.Models.Usr`),
  )
})

test('sound code raises no alarm', async (t) => {
  const found = await unknownIn(t, {
    'app.ts': setupModule(
      ".asBarrel('lib').asModule('tools.ts')",
      "new Loader().pushDir('more', { namespace: App }).setup()\nif (process.env.DEBUG_TOOLS) loader.pushDir('debug')",
    ),
    'debug/debug-panel.ts': 'export class DebugPanel {}',
    'more/extra.ts': 'export class Extra {}',
    'app/lib/text.ts': 'export const slugify = 1\nexport interface Slug {}',
    'app/lib/ids.ts': 'export type Id = number',
    'app/tools.ts': 'export const clamp = 1\nexport interface Range {}',
    'app/types.ts': 'export type Money = number',
    'app/hotel.ts':
      'export class Hotel { static Stars = 5; static Cache?: object }\nexport namespace Hotel { export type Id = 1 }',
    'app/hotel/pricing.ts': 'export class Pricing {}',
    'app/plugins/one.ts': 'export class One {}',
    'app/settings/one.ts': 'export class One {}',
    'test/sound.ts': `${READS}
      import { Loader } from 'typewerk'
      function shadowed(App) { return App.Nope }
      function hoisted() { App.Nope; { var App } }
      try {} catch ({ App }) { App.Nope }
      namespace Inner { namespace App { export type Nope = 1 }; let a: App.Nope }
      const other = { Models: {} }; other.Models.Nope
      new Loader().pushDir('elsewhere').setup().Nope
      App.Absent?.run(); App.Models?.Missing
      function guarded() { if (!('Maybe' in App)) return; App.Maybe.run() }
      function asked() { if (App.Perhaps) App.Perhaps.run(); return App.Optional ?? typeof App.Unset }
      App.Hotel.Stars; App.Hotel.Cache; App.Hotel.Pricing.Any; App.Hotel.name; let id: App.Hotel.Id
      App.Models.User.find; App.toString(); App.Extra; App.DebugPanel
      App.Lib.slugify; let slug: App.Lib.Slug, key: App.Lib.Id, money: App.Types.Money
      App.Tools.clamp; let range: App.Tools.Range; loader.stub('Tools.clamp', 2)
      function later() { App.Version = 1; Object.assign(App.Settings, { Port: 1 }) }
      App.Version; App.Settings.Port
      function plug() { new Loader().pushDir('x', { namespace: App.Plugins }).setup() }
      App.Plugins.Two
      loader.safeConstantize('Models.Nope')
      // @ts-expect-error
      App.Wrong`,
    'dist/old.js': `${READS}App.Gone`,
    'routes.gen.ts': "import { App } from './app.js'\nApp.Gone",
  })
  assert.deepEqual(found, [])
})

test('a typo is found under a class, a whole module and asBarrel, and outside its guard', async (t) => {
  const found = await unknownIn(t, {
    'app.ts': setupModule(".asBarrel('lib').asModule('tools.ts')"),
    'app/lib/text.ts': 'export const slugify = 1\nexport interface Slug {}',
    'app/tools.ts': 'export const clamp = 1',
    'app/hotel.ts': 'export class Hotel {}',
    'app/hotel/pricing.ts': 'export class Pricing {}',
    'test/a.ts': `${READS}App.Hotel.Pricng\nApp.Tools.clmap\nApp.Lib.slugfy\nlet a: App.Lib.Slg
      function guarded() { return 'Maybe' in App && App.Maybe }\nApp.Maybe`,
  })
  const expected = ['2 App.Hotel.Pricng', '3 App.Tools.clmap', '4 App.Lib.slugfy', '5 App.Lib.Slg', '7 App.Maybe']
  assert.deepEqual(
    found,
    expected.map((each) => `test/a.ts:${each}`),
  )
})

test('a test in JavaScript that imports the build by the name of the package is followed to the source', async (t) => {
  const found = await unknownIn(t, {
    'package.json': { name: 'shop', type: 'module', exports: './dist/app.js' },
    'test/a.js': "import { App } from 'shop'\nApp.Models.Usr",
  })
  assert.deepEqual(found, ['test/a.js:2 App.Models.Usr'])
})

test('each of two loaders in one module has its own names', async (t) => {
  const found = await unknownIn(t, {
    'app.ts': setupModule('', "export const Jobs = new Loader({ name: 'Jobs' }).pushDir('jobs').setup()"),
    'jobs/mail.ts': 'export class Mail {}',
    'test/a.ts': "import { App, Jobs } from '../app.js'\nJobs.Mail; App.Models\nApp.Mail\nJobs.Models",
  })
  assert.deepEqual(found, ['test/a.ts:3 App.Mail', 'test/a.ts:4 Jobs.Models'])
})

for (const strict of [false, true]) {
  test(`a typo that fails a load is reported once, and no file is to be ignored for it (strict: ${strict})`, async (t) => {
    const dir = writeProject(t, {
      'app.ts': setupModule().replace('Loader()', `Loader({ strict: ${strict} })`),
      ...MODELS,
      'app/admin.ts': `${READS}export class Admin extends App.Models.Usr {}`,
      'app/boss.ts': `${READS}export class Boss extends App.Admin {}`,
    })
    const stdout = `error [unknown-name] app/admin.ts:2 uses App.Models.Usr, which no file gives
  Did you mean App.Models.User?

Checked 3 files: 1 problem.
`
    assert.deepEqual(await typewerk(dir, 'check', 'app.ts'), { status: 1, stdout, stderr: '' })
  })
}

test('a computed name that a strict loader refuses is an unknown name too', async (t) => {
  const dir = writeProject(t, {
    'app.ts': setupModule().replace('Loader()', 'Loader({ strict: true })'),
    'app/admin.ts': `${READS}export const Admin = App['Us' + 'r']`,
  })
  const { problems, remedies } = await check(dir)
  assert.deepEqual({ problems, remedies }, { problems: ['unknown-name: app/admin.ts'], remedies: [] })
})

test('a name that a remedy brings is no typo', async (t) => {
  const dir = writeProject(t, {
    'app.ts': setupModule(),
    'app/html-parser.ts': 'export class HTMLParser {}',
    'app/page.ts': `${READS}export const Page = () => new App.HTMLParser()`,
  })
  const { problems, remediesSuffice } = await check(dir)
  assert.deepEqual(
    { problems, remediesSuffice },
    { problems: ['missing-export: app/html-parser.ts'], remediesSuffice: true },
  )
})

const UNUSED = {
  'package.json': { type: 'module', scripts: { seed: 'tsx app/seed.ts' } },
  'app.ts': setupModule(".asBarrel('lib').doNotEagerLoad('seed.ts')"),
  'app/read.ts': 'export class Read {}',
  'app/read/typed.ts': 'export interface Typed {}',
  'app/imported.ts': 'export class Imported {}',
  'app/named.ts': 'export class Named {}',
  'app/seed.ts': 'export class Seed {}',
  'app/worker.ts': 'export class Worker {}',
  'app/lonely.ts': `${READS}export class Lonely { static make = () => new App.Lonely() }`,
  'app/jobs/mail.ts': 'export class Mail {}',
  'app/jobs/old/fax.ts': 'export class Fax {}',
  'app/routes/admin/users.ts': 'export class Users {}',
  'app/lib/text.ts': 'export interface Options {}\nexport const slugify = (_: Options) => 1, trim = 2, pad = 3',
  'test/a.ts': `${READS}import '../app/imported.js'
    import { trim } from '../app/lib/text.js'
    let typed: App.Read.Typed
    loader.constantize('Named'); App.Lib.slugify; new URL('../app/worker.js', import.meta.url)
    Object.values(App.Jobs); loader.list(App.Routes, { deep: true })`,
}

test('--unused warns of the files and exports that nothing reads, imports or lists', async (t) => {
  const dir = writeProject(t, UNUSED)
  const { status, stdout } = await typewerk(dir, 'check', '--unused', 'app.ts')
  assert.equal(status, 0)
  assert.deepEqual(stdout.match(/(?<=warning \[unused\] ).*(?=, which)/g), [
    'app/jobs/old/fax.ts gives App.Jobs.Old.Fax',
    'app/lib/text.ts exports App.Lib.pad',
    'app/lonely.ts gives App.Lonely',
  ])
  assert.deepEqual((await check(dir)).warnings, [])
})

test('--unused says so if any name may be in use', async (t) => {
  const dir = writeProject(t, { ...UNUSED, 'test/b.ts': `${READS}loader.constantize(process.argv[2])` })
  const { stdout, stderr } = await typewerk(dir, 'check', '--unused', 'app.ts')
  assert.doesNotMatch(stdout, /unused/)
  assert.equal(stderr, 'No name of App counts as unused, because test/b.ts:2 may reach them all.\n')
})
