import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { assertRewrites, move } from './moving.js'
import { setupModule } from './support.js'

const USER = { 'app/models/user.ts': 'export class User {}' }
const STEP = ['app/models/user.ts', 'app/people/account.ts']
const [OLD, NEW] = ["'./app/models/user.js'", "'./app/people/account.js'"]

describe('mv rewrites exports and imports', { concurrency: 2 }, () => {
  test('the export is renamed with its uses, and captures no other name', async (t) => {
    const rows = [
      [
        'export class User { static make = (): User => new User(); a(User) { return { User } }; b = { User } }',
        'export class Account { static make = (): Account => new Account(); a(User) { return { User } }; b = { User: Account } }',
      ],
      [
        'export const User: Schema = 1\nexport type User = typeof User',
        'export const Account: Schema = 1\nexport type Account = typeof Account',
      ],
      ['class User {}\nexport { User, User as Person }', 'class Account {}\nexport { Account, Account as Person }'],
      ['class Person {}\nexport { Person as User }', 'class Person {}\nexport { Person as Account }'],
      ["export { User } from 'shop'", "export { User as Account } from 'shop'"],
      ['export default class User { a = User }', 'export default class Account { a = Account }'],
      ['export const User = 1\nlet global: User', 'export const Account = 1\nlet global: User'],
      ['export interface User { boss: User }', 'export interface Account { boss: Account }'],
      [
        "import { Account } from 'bank';\n@Entity()\nexport class User { a = Account }",
        "import { Account } from 'bank';\n@Entity()\nclass User { a = Account }\nexport { User as Account };",
      ],
      ['export const User = (Account) => User', 'const User = (Account) => User\nexport { User as Account }'],
      ['export const User = () => Account', 'const User = () => Account\nexport { User as Account }'],
      ['class User {}\nmodule.exports = { User }', 'class Account {}\nmodule.exports = { Account }'],
      ['exports.User = class User {}', 'exports.Account = class Account {}'],
    ]
    // This inflector goes by the directory, so one move renames every file's export. Each is alone in its namespace.
    const camelize = "(name, path) => name !== 'it' ? name : path.includes('/after/') ? 'Account' : 'User'"
    const files = Object.fromEntries(rows.map(([text], index) => [`app/before/n${index}/it.ts`, text]))
    const setup = setupModule().replace('Loader()', `Loader({ inflector: { camelize: ${camelize} } })`)
    const { changed } = await move(t, { ...files, 'app.ts': setup }, 'app/before', 'app/after')
    assert.deepEqual(
      rows.map((_, index) => changed[`app/after/n${index}/it.ts`]),
      rows.map(([, after]) => after),
    )
  })

  test('an import keeps its style, and its variable follows the export', async (t) => {
    const { doubts } = await assertRewrites(
      t,
      {
        ...USER,
        'package.json': {
          name: 'shop',
          type: 'module',
          imports: { '#app/*': './dist/app/*.js', '#user': './dist/app/models/user.js' },
          exports: { './*': './dist/app/*' },
        },
        'tsconfig.json': {
          compilerOptions: { outDir: 'dist', paths: { '@models/*': ['./app/models/*'], '@/*': ['./app/*'] } },
        },
        'all.ts': `export * from ${OLD}`,
      },
      STEP,
      [
        [`import { User } from ${OLD}; export { User }`, `import { Account } from ${NEW}; export { Account as User }`],
        [`import { User } from ${OLD}; let Account`, `import { Account as User } from ${NEW}; let Account`],
        [`import { type User as U } from ${OLD}`, `import { type Account as U } from ${NEW}`],
        [`import { User as Account } from ${OLD}`, `import { Account } from ${NEW}`],
        [`import * as all from ${OLD}; all.User`, `import * as all from ${NEW}; all.Account`],
        [`export { User } from ${OLD}`, `export { Account as User } from ${NEW}`],
        ["import { User } from './all.js'", "import { Account } from './all.js'"],
        [`const { User } = await import(${OLD})`, `const { Account } = await import(${NEW})`],
        [`let a: import(${OLD}).User`, `let a: import(${NEW}).Account`],
        ['require("./app/models/user").User', 'require("./app/people/account").Account'],
        ['import(`./app/models/user.ts?fresh`)', 'import(`./app/people/account.ts?fresh`)'],
        [`import.meta.resolve(${OLD})`, `import.meta.resolve(${NEW})`],
        [`new URL(${OLD}, import.meta.url)`, `new URL(${NEW}, import.meta.url)`],
        [`vi.mock(${OLD}, () => ({ User: { User: 1 } }))`, `vi.mock(${NEW}, () => ({ Account: { User: 1 } }))`],
        [`jest.mock(${OLD}); jest.requireActual(${OLD}).User`, `jest.mock(${NEW}); jest.requireActual(${NEW}).Account`],
        [
          `t.mock.module(${OLD}, { namedExports: { User } })`,
          `t.mock.module(${NEW}, { namedExports: { Account: User } })`,
        ],
        [`declare module ${OLD} { interface User {} }`, `declare module ${NEW} { interface Account {} }`],
        ['/// <reference path="./app/models/user.ts" />', '/// <reference path="./app/people/account.ts" />'],
        ["import '@/models/user'", "import '@/people/account'"],
        ["import '@models/user.js'", "import '@/people/account.js'"],
        ["import '#app/models/user'", "import '#app/people/account'"],
        ["import 'shop/models/user.js'", "import 'shop/people/account.js'"],
        ["import '#user'", "import '@/people/account.js'"],
      ],
    )
    assert.deepEqual(doubts, ['package.json:1 names the old path'])
  })

  test("the moved file's own paths lead where they led", async (t) => {
    const text = (up, beside) => `import '${up}app.js'
      import '${beside}post'
      import '${beside.slice(0, -1)}'
      import type {} from '${beside}shapes.js'
      import 'node:fs'
      import(\`${beside}locales/\${name}.js\`)
      new URL('${beside}a%20b.txt#top', import.meta.url)
      join(import.meta.dirname, ${`${up}views`
        .split('/')
        .map((part) => `'${part}'`)
        .join(', ')}, name)
      readFile(\`\${__dirname}/${up}seed.sql\`)
      new URL('.', import.meta.url)
      export class User {}`
    const files = {
      'app/models/user.ts': text('../../', './'),
      'app/models/post.ts': 'export class Post {}',
      'app/models/index.ts': '',
      'app/models/shapes.d.ts': '',
    }
    const { changed, doubts } = await move(t, files, 'app/models/user.ts', 'app/a/b/')
    assert.equal(changed['app/a/b/user.ts'], text('../../../', '../../models/'))
    assert.ok(doubts.includes("app/a/b/user.ts:10 uses the file's own place, which has changed"), doubts.join('\n'))
  })

  test('a directory takes all along, and the imports within it stay', async (t) => {
    const files = {
      'app/mail/mailer.ts': "import './index.js'\nnew URL('./views/hi.html', import.meta.url)\nexport class Mailer {}",
      'app/mail/index.ts': "import '../../app.js'",
      'app/mail/views/hi.html': 'hi',
      'app/mail/.keep': '',
      'main.ts': "import './app/mail'",
    }
    assert.deepEqual((await move(t, files, 'app/mail', 'app/out/post')).changed, {
      ...Object.fromEntries(Object.keys(files).map((path) => [path, null])),
      'app/out/post/mailer.ts': files['app/mail/mailer.ts'],
      'app/out/post/index.ts': "import '../../../app.js'",
      'app/out/post/views/hi.html': 'hi',
      'app/out/post/.keep': '',
      'main.ts': "import './app/out/post'",
    })
  })

  test('the declarations of a file in JavaScript go along', async (t) => {
    const files = { 'app/user.js': 'export class User {}', 'app/user.d.ts': 'export declare class User {}' }
    const { changed } = await move(t, files, 'app/user.js', 'app/account.js')
    assert.equal(changed['app/account.d.ts'], 'export declare class Account {}')
  })

  test('patterns and roots in the setup module follow', async (t) => {
    const setup = (lib) =>
      setupModule(`.asBarrel("${lib}").ignore(['${lib}/old-*.ts', 'tmp']).doNotEagerLoad('${lib}/text.js')`)
    const files = { 'app.ts': setup('lib'), 'app/lib/text.ts': 'export const slugify = 1', 'app/lib/old-text.ts': '1' }
    const first = await assertRewrites(
      t,
      files,
      ['app/lib', 'app/shared/tools'],
      [['App.Lib.slugify', 'App.Shared.Tools.slugify']],
    )
    assert.equal(first.changed['app.ts'], setup('shared/tools'))
    const second = await assertRewrites(t, files, ['app', 'src/domain'], [['App.Lib.slugify']])
    assert.equal(second.changed['app.ts'], setup('lib').replace("'./app'", "'./src/domain'"))

    const twoRoots = (patterns) => setupModule(`.pushDir('engine').asBarrel(${patterns})`)
    const both = {
      'app.ts': twoRoots("'lib'"),
      'app/lib/a.ts': 'export const a = 1',
      'app/user.ts': 'export class User {}',
      'engine/user.ts': 'export class User {}',
      'engine/lib/b.ts': 'export const b = 1',
    }
    assert.equal((await move(t, both, 'app/lib', 'app/tools')).changed['app.ts'], twoRoots("'tools', 'lib'"))
    const shadowed = await move(t, both, 'engine', 'core')
    assert.equal(shadowed.changed['app.ts'], both['app.ts'].replace('engine', 'core'))
  })

  test('a file that is only imported may move into the root, and out of it', async (t) => {
    const rows = [["import { User } from './lib/user.js'", `import { Account } from ${NEW}`]]
    await assertRewrites(t, { 'app/': '', 'lib/user.ts': 'export class User {}' }, ['lib/user.ts', STEP[1]], rows)
    const { changed } = await assertRewrites(
      t,
      USER,
      [STEP[0], 'lib/account.ts'],
      [[`import { User } from ${OLD}`, "import { User } from './lib/account.js'"]],
    )
    assert.equal(changed['app/'], '', 'the root stays, though it is empty')
  })
})
