import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { assertRewrites, move, READS } from './moving.js'
import { setupModule } from './support.js'

const MODELS = { 'app/models/user.ts': 'export class User {}', 'app/models/post.ts': 'export class Post {}' }
const FAR = ['app/models/user.ts', 'app/billing/people/account.ts']
const withOptions = (options, configure) => setupModule(configure).replace('Loader()', `Loader(${options})`)

describe('mv rewrites names', { concurrency: 2 }, () => {
  test('each way to spell a name is rewritten, and its formatting stays', async (t) => {
    const { doubts } = await assertRewrites(t, MODELS, FAR, [
      ['new App.Models.User().save()', 'new App.Billing.People.Account().save()'],
      ['App\n  .Models // why\n  .User', 'App\n  .Billing.People // why\n  .Account'],
      ['App["Models"][`User`]', 'App["Billing"]["People"][`Account`]'],
      ['(App!.Models as any)?.User', '(App!.Billing.People as any)?.Account'],
      ['let a: App.Models.User[]', 'let a: App.Billing.People.Account[]'],
      ["let a: (typeof App)['Models']['User']", "let a: (typeof App)['Billing']['People']['Account']"],
      ["let a: import('./app.js').App.Models.User", "let a: import('./app.js').App.Billing.People.Account"],
      ['class A implements App.Models.User {}', 'class A implements App.Billing.People.Account {}'],
      ['import U = App.Models.User', 'import U = App.Billing.People.Account'],
      [';<App.Models.User></App.Models.User>', ';<App.Billing.People.Account></App.Billing.People.Account>'],
      ['loader.root.Models.User', 'loader.root.Billing.People.Account'],
      ['loader.constantize("::Models::User")', 'loader.constantize("::Billing::People::Account")'],
      ["loader.safeConstantize('Models.User.Id')", "loader.safeConstantize('Billing.People.Account.Id')"],
      ["loader.onUnload('Models.User', stop)", "loader.onUnload('Billing.People.Account', stop)"],
      ["'User' in App.Models", "'Account' in App.Billing.People"],
      ["mock.method(App.Models, 'User')", "mock.method(App.Billing.People, 'Account')"],
      ["App.Models.Post; 'App.Models.User' // App.Models.User"],
      ['const other = { Models: { User: 1 } }; other.Models.User'],
      ['{ const App = { Models: { User: 1 } }; App.Models.User }'],
    ])
    assert.deepEqual(doubts, [])
  })

  test('aliases and patterns follow, and one that has no job left goes', (t) =>
    assertRewrites(t, MODELS, FAR, [
      ['const M = App.Models\nM.User; M.Post', 'const M = App.Models\nApp.Billing.People.Account; M.Post'],
      ['const M = App.Models\nM.User', 'App.Billing.People.Account'],
      ['const M = App.Models, a = 1\nM.User', 'const a = 1\nApp.Billing.People.Account'],
      ['import M = App.Models\nlet a: M.User', 'let a: App.Billing.People.Account'],
      ['const { Models } = App\nconst { User } = Models\nUser', 'const { Account } = App.Billing.People\nAccount'],
      ['const { User } = App.Models\nlog({ User })', 'const { Account } = App.Billing.People\nlog({ User: Account })'],
      ['const { User: U = 1 } = App.Models', 'const { Account: U = 1 } = App.Billing.People'],
      ['export const { User } = App.Models', 'export const { Account: User } = App.Billing.People'],
      ['const { User } = App.Models, Account = 1', 'const { Account: User } = App.Billing.People, Account = 1'],
      [
        '{\n  const { User, Post } = App.Models; // both\n}',
        '{\n  const { Post } = App.Models; // both\n  const { Account } = App.Billing.People;\n}',
      ],
      ['const { Models: { User } } = App', 'const { Billing: { People: { Account } } } = App'],
      ['const { Models: { Post, User } } = App', 'const { Billing: { People: { Account } }, Models: { Post } } = App'],
    ]))

  test('a name that moves up loses a link, and one that is only renamed keeps its alias', async (t) => {
    await assertRewrites(
      t,
      MODELS,
      ['app/models/user.ts', 'app'],
      [
        ["App.Models.User; App['Models']['User']", "App.User; App['User']"],
        ['const { Post, User } = App.Models', 'const { Post } = App.Models\nconst { User } = App'],
      ],
    )
    await assertRewrites(
      t,
      MODELS,
      ['app/models/user.ts', 'app/models/account.ts'],
      [
        ['const M = App.Models; M.User', 'const M = App.Models; M.Account'],
        ['let User; ({ User } = App.Models)', 'let User; ({ Account: User } = App.Models)'],
      ],
    )
  })

  test('the name of a directory moves with it', async (t) => {
    const { doubts } = await assertRewrites(
      t,
      MODELS,
      ['app/models', 'app/db/tables'],
      [
        ['const M = App.Models; M.User', 'const M = App.Db.Tables; M.User'],
        ['const { Models } = App; Models.User', 'const { Db: { Tables } } = App; Tables.User'],
        ['const { User } = App.Models', 'const { User } = App.Db.Tables'],
        ['loader.list(App.Models); App.Models[key]', 'loader.list(App.Db.Tables); App.Db.Tables[key]'],
      ],
    )
    assert.deepEqual(doubts, [])
  })

  test('a file that has only an alias from elsewhere gets an import of the root', async (t) => {
    const files = { ...MODELS, 'short.ts': `${READS}export const M = App.Models` }
    const rows = [['M.User; M.Post', 'import { App } from "./app.js";\nApp.Billing.People.Account; M.Post']]
    await assertRewrites(t, files, FAR, rows, 'import { M } from "./short.js";\n')
  })

  test('global names stay global', (t) =>
    assertRewrites(
      t,
      { 'app.ts': withOptions('{ global: true }'), 'app/user.ts': 'export class User {}' },
      ['app/user.ts', 'app/people/account.ts'],
      [
        ['let a: User = new User({ User })', 'let a: People.Account = new People.Account({ User: People.Account })'],
        ['globalThis.User', 'globalThis.People.Account'],
        ['function a(User) { User }'],
        ['function a(People) { User }', 'function a(People) { App.People.Account }'],
      ],
    ))

  test('a file takes its children along, and a child that leaves is no longer read from the class', async (t) => {
    const files = { 'app/hotel.ts': 'export class Hotel {}', 'app/hotel/pricing.ts': 'export class Pricing {}' }
    const { changed } = await assertRewrites(
      t,
      files,
      ['app/hotel.ts', 'app/inn.ts'],
      [
        ['App.Hotel.Pricing', 'App.Inn.Pricing'],
        ["import { Hotel } from './app/hotel.js'; Hotel.Pricing", "import { Inn } from './app/inn.js'; Inn.Pricing"],
      ],
    )
    assert.equal(changed['app/inn/pricing.ts'], 'export class Pricing {}')
    await assertRewrites(
      t,
      files,
      ['app/hotel/pricing.ts', 'app'],
      [
        [
          "import { Hotel } from './app/hotel.js'; Hotel.Pricing",
          "import { Hotel } from './app/hotel.js'; App.Pricing",
        ],
      ],
    )
  })

  test('a parent that moves in among its children reads them from the root', async (t) => {
    const files = {
      'app/hotel.ts': 'export class Hotel { price = () => Hotel.Pricing }',
      'app/hotel/pricing.ts': 'export class Pricing {}',
    }
    const { changed } = await move(t, files, 'app/hotel.ts', 'app/hotel/base.ts')
    const text = "import { App } from '../../app.js'\n\nexport class Base { price = () => App.Hotel.Pricing }"
    assert.deepEqual(changed, { 'app/hotel.ts': null, 'app/hotel/base.ts': text })
  })

  test('under asBarrel names keep their spelling, and that of a default export follows the file', async (t) => {
    const files = {
      'app.ts': setupModule(".asBarrel('lib', 'db')"),
      'app/lib/text.ts': 'export const slugify = 1, Text2 = 2\nexport interface Slug {}\nexport default class Text {}',
      'app/lib/math.ts': 'export const clamp = 1',
    }
    const { changed } = await assertRewrites(
      t,
      files,
      ['app/lib/text.ts', 'app/db/words.ts'],
      [
        ['App.Lib.slugify; App.Lib.clamp; App.Lib.Text', 'App.Db.slugify; App.Lib.clamp; App.Db.Words'],
        ['let a: App.Lib.Slug', 'let a: App.Db.Slug'],
      ],
    )
    assert.equal(changed['app/db/words.ts'], files['app/lib/text.ts'].replace('class Text', 'class Words'))
  })

  test('a file may go from asBarrel to asModule and back', async (t) => {
    const files = {
      'app.ts': setupModule(".asBarrel('lib').asModule('tools')"),
      'app/lib/text.ts': 'export const slugify = 1',
      'app/tools/math.ts': 'export const clamp = 1',
    }
    await assertRewrites(t, files, ['app/lib/text.ts', 'app/tools'], [['App.Lib.slugify', 'App.Tools.Text.slugify']])
    await assertRewrites(
      t,
      files,
      ['app/tools/math.ts', 'app/lib'],
      [["App.Tools.Math.clamp; loader.stub('Tools.Math.clamp', 1)", "App.Lib.clamp; loader.stub('Lib.clamp', 1)"]],
    )
  })

  test('collapse, inflect and nsfile give the new name', async (t) => {
    const files = {
      'app.ts': withOptions("{ nsfile: 'index' }", ".collapse('*/actions').inflect({ 'html-page': 'HTMLPage' })"),
      'app/hotel/index.ts': 'export class Hotel {}',
      'app/hotel/page.ts': 'export class Page {}',
    }
    const toCollapsed = ['app/hotel/page.ts', 'app/web/actions/html-page.ts']
    const first = await assertRewrites(t, files, toCollapsed, [['App.Hotel.Page', 'App.Web.HTMLPage']])
    assert.equal(first.changed['app/web/actions/html-page.ts'], 'export class HTMLPage {}')
    const second = await assertRewrites(t, files, ['app/hotel', 'app/inn'], [['App.Hotel.Page', 'App.Inn.Page']])
    assert.equal(second.changed['app/inn/index.ts'], 'export class Inn {}')
  })

  test('a namespace stays if another root feeds it, and takes along a root that was pushed on it', async (t) => {
    const files = { 'app/admin/users.ts': 'export class Users {}', 'engine/admin/logs.ts': 'export class Logs {}' }
    const step = ['app/admin', 'app/staff']
    await assertRewrites(t, { ...files, 'app.ts': setupModule(".pushDir('engine')") }, step, [
      ['App.Admin.Users; App.Admin.Logs', 'App.Staff.Users; App.Admin.Logs'],
    ])
    const pushedOn = (namespace) => setupModule(`.pushDir('engine/admin', { namespace: '${namespace}' })`)
    const { changed } = await assertRewrites(t, { ...files, 'app.ts': pushedOn('Admin.More') }, step, [
      ['App.Admin.More.Logs', 'App.Staff.More.Logs'],
    ])
    assert.equal(changed['app.ts'], pushedOn('Staff.More'))
  })

  test("a name may move to another loader, or on an object of the user's", async (t) => {
    const more = `export const Jobs = new Loader({ name: 'Jobs' }).pushDir('jobs').setup()
      export class Shop {}
      new Loader().pushDir('shop', { namespace: Shop }).setup()`
    const files = { ...MODELS, 'app.ts': setupModule('', more), 'jobs/': '', 'shop/cart.ts': 'export class Cart {}' }
    await assertRewrites(
      t,
      files,
      ['app/models/user.ts', 'jobs'],
      [['App.Models.User', "import { Jobs } from './app.js'\nJobs.User"]],
    )
    const rows = [['Shop.Cart', 'Shop.Basket']]
    await assertRewrites(t, files, ['shop/cart.ts', 'shop/basket.ts'], rows, "import { Shop } from './app.js'\n")
  })

  test('the uses that the text leaves open are listed, each with its file and line', async (t) => {
    const lines = [
      'App.Models[kind]',
      'register(App)',
      'loader.constantize(`Models.${kind}`)',
      'loader.list(App.Billing, { deep: true })',
      'context.app.Models.User',
      '/** @type {App.Models.User} */',
      "import * as whole from './app/models/user.js'; register(whole)",
      "const schema = 'app/models/user.ts'",
      "this.loader.constantize('Models.User')",
      "queue.add('Models.User'); loader.constantize('Models.User')",
      'loader.list(App.Web); App.Web[kind]; register(App.Web); loader.constantize(`Web.${kind}`)',
    ]
    const files = {
      ...MODELS,
      'package.json': '{\n"type": "module",\n"scripts": { "lint": "lint app/models/user.ts" } }',
      'app/billing/tax.ts': 'export class Tax {}',
      'app/web/home.ts': 'export class Home {}',
      'main.ts': READS + lines.join('\n'),
      'broken.ts': 'export class {',
    }
    const fate = 'App.Models.User, which is now App.Billing.People.Account'
    assert.deepEqual((await move(t, files, ...FAR)).doubts, [
      "broken.ts can't be parsed, so nothing in it was rewritten",
      `main.ts:2 takes names from App.Models that it doesn't spell out, and may need ${fate}`,
      `main.ts:3 passes App on, and may need ${fate}`,
      `main.ts:4 takes names from App.Models that it doesn't spell out, and may need ${fate}`,
      "main.ts:5 takes names from App.Billing that it doesn't spell out, and now gets App.Billing.People.Account too",
      `main.ts:6 may be a use of ${fate}`,
      `main.ts:7 has a comment on ${fate}`,
      'main.ts:8 takes a whole module, whose export User is now Account',
      'main.ts:9 names the old path',
      `main.ts:10 may be a use of ${fate}`,
      `main.ts:11 may be a use of ${fate}`,
      'package.json:3 names the old path',
    ])
  })
})
