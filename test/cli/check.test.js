import assert from 'node:assert/strict'
import { test } from 'node:test'
import { writeProject } from '../support/tree.js'
import { check, paste, setupModule, typewerk } from './support.js'

const READS = "import { App } from '../app.js'\n"

const BROKEN = {
  'app/fine.ts': 'export class Fine {}',
  'app/html-parser.ts': 'export class HTMLParser {}',
  'app/reader.ts': `${READS}export class Reader extends App.Fine {}`,
  'app/3d/cube.ts': 'export const a = 1, b = 2',
  'app/user-profile.ts': 'export class UserProfile {}',
  'app/user_profile.ts': 'export class UserProfile {}',
  'app/boom.ts': "export class Boom {}\nthrow new Error('no key')",
  'app/boom/child.ts': 'console.log()',
  'app/uses-boom.ts': "import './boom.js'\nexport class UsesBoom {}",
  'app/typo.ts': 'export class Typo {',
  'app/egg.ts': `${READS}export class Egg extends App.Hen {}`,
  'app/hen.ts': `${READS}export class Hen extends App.Egg {}`,
  'app/db.ts': 'export const Db = await 1',
  'app/quits.ts': 'export const Quits = process.exit(0)',
  'app/limit.ts': 'export const Limit = 1',
  'app/limit/max.ts': 'export const Max = 2',
}

test('a sound tree passes, with each file evaluated once, though it leaves handles open', async (t) => {
  const dir = writeProject(t, {
    'app.ts': setupModule('', 'loader.eagerLoad({ seal: true })'),
    'app/clock.ts': "console.log('evaluated')\nexport const Clock = setInterval(() => {}, 1000)",
  })
  assert.deepEqual(await typewerk(dir, 'check'), {
    status: 0,
    stdout: 'Checked 1 file: no problems.\n',
    stderr: 'evaluated\n',
  })
})

test('one run reports every problem, each under its cause', async (t) => {
  const { problems, full } = await check(writeProject(t, { ...BROKEN, 'app.ts': setupModule() }))
  assert.deepEqual(problems, [
    'clash: app/user_profile.ts app/user-profile.ts',
    'cycle: app/egg.ts app/hen.ts',
    'invalid-name: app/3d',
    'missing-export: app/3d/cube.ts',
    'missing-export: app/boom/child.ts',
    'missing-export: app/html-parser.ts',
    'not-a-namespace: app/limit.ts',
    'throws: app/boom.ts app/uses-boom.ts',
    'throws: app/quits.ts',
    'throws: app/typo.ts',
    'top-level-await: app/db.ts',
  ])
  assert.match(full.find(({ files }) => files[0] === 'app/boom.ts').message, /boom\.ts:2 throws Error: no key/)
})

test('the printed calls make that tree pass, and keep what can be kept', async (t) => {
  const names =
    '[Object.keys(App).filter((name) => loader.isLoaded(name)), App._3d.Cube.b, App.Limit.Limit, App.Limit.Max]'
  assert.deepEqual(await paste(writeProject(t, BROKEN), ['app'], names), [
    ['_3d', 'Fine', 'HTMLParser', 'Limit', 'Reader', 'UserProfile'],
    2,
    1,
    2,
  ])
})

test('a basename that occurs twice is inflected only if that suits both', async (t) => {
  const dir = writeProject(t, {
    'app/a/api.ts': 'export const API = 1',
    'app/b/api.ts': 'export const Api = 2',
    'app/a/io.ts': 'export const IO = 3',
    'app/b/io.ts': 'export const IO = 4',
    'app/a/url.ts': 'export const URL = 5',
    'app/b/url/host.ts': 'export const Host = 6',
    'app/a/old-user.ts': 'export const User = 7',
    'app/a/user.ts': 'export const User = 8',
    'app/xml.ts': 'export class XML {}',
    'app/xml/node.ts': 'export const Node = 9',
  })
  const values =
    '[App.A.Api.API, App.B.Api, App.A.IO, App.B.IO, App.A.Url.URL, App.B.Url.Host, App.A.OldUser.User, App.A.User, App.XML.Node]'
  assert.deepEqual(await paste(dir, ['app'], values), [1, 2, 3, 4, 5, 6, 7, 8, 9])
})

test('a printed pattern fits one file, whatever other roots hold and whatever its name is', async (t) => {
  const dir = writeProject(t, {
    'app/utils.ts': 'console.log()',
    'engine/utils.ts': 'export const Utils = 1',
    'app/[id].ts': 'export const a = 2, b = 0',
    'app/i.ts': 'export const I = 3',
    'app/d.ts': 'export const D = 5',
    "app/it's\n`odd` */${x}.ts": 'export const a = 4, b = 0',
  })
  assert.deepEqual(await paste(dir, ['app', 'engine'], '[App.Utils, App.Id.a, App.I, App.ItSOdd.X.a]'), [1, 2, 3, 4])
})

test('top-level await is fine once the target preloads it, and doNotEagerLoad is obeyed', async (t) => {
  const dir = writeProject(t, {
    'app.ts': setupModule(".doNotEagerLoad('optional.ts')", "await loader.preload('app/db.ts')"),
    'app/db.ts': 'export const Db = await 1',
    'app/optional.ts': "import 'not-installed'",
  })
  const { problems, checked, skipped } = await check(dir)
  assert.deepEqual({ problems, checked, skipped }, { problems: [], checked: 1, skipped: 1 })
})

test('a managed file that imports the module that eager loads it is a cycle', async (t) => {
  const dir = writeProject(t, {
    'app.ts': setupModule('', 'loader.eagerLoad()'),
    'app/user.ts': `${READS}export const User = () => App`,
  })
  assert.deepEqual((await check(dir)).problems, ['cycle: app.ts app/user.ts'])
})

test('a target that throws is a problem that no call mends', async (t) => {
  const dir = writeProject(t, {
    'app.ts': setupModule('', "throw new Error('no database')"),
    'app/user.ts': `${READS}export const User = () => App`,
  })
  const { problems, remedies, remediesSuffice } = await check(dir)
  assert.deepEqual([problems, remedies, remediesSuffice], [['throws: app.ts app/user.ts'], [], false])
})

test('a rejection that a file leaves behind is a problem', async (t) => {
  const dir = writeProject(t, { 'app/late.ts': "export const Late = Promise.reject(new Error('unhandled'))" })
  assert.deepEqual((await check(dir, 'app')).problems, ['throws: app/late.ts'])
})

test('in a CommonJS package, the target and the files that import it share one loader', async (t) => {
  const dir = writeProject(t, {
    'package.json': { type: 'commonjs' },
    'app.ts': `import { Loader } from 'typewerk'
      export const App = new Loader().pushDir(__dirname + '/app').setup()`,
    'app/base.ts': 'export class Base {}',
    'app/user.ts': `${READS}import { Loader } from 'typewerk'
      export class User extends App.Base {}
      if (Loader.allDirs().length !== 1) throw new Error('a second copy of Typewerk')`,
    'app/wrong.ts': 'export class Right {}',
  })
  assert.deepEqual((await check(dir)).problems, ['missing-export: app/wrong.ts'])
})

const IMPORTERS = {
  'app/user.ts': "import { help } from '../lib/help.js'\nexport class User { help = help }",
  'app/post.ts': 'export class Post {}',
  'app/index.ts': "export * from './post.js'",
  'lib/help.ts': "import { Post } from '../app/post.js'\nexport const help = Post",
  'server.ts': "import './app.js'\nimport { User } from './app/user.js'\nimport './app/index.js'\nnew User()",
  'only-types.ts': "import './app.js'\nimport { User } from './app/user.js'\nexport let user: User",
  'scripts/seed.ts': "import '../app/post.js'",
  'test/post.ts': "import '../app.js'\nimport '../app/post.js'",
}

test('stale imports are found all over the package, though reloading is on in development only', async (t) => {
  const configure = '\nif (process.env.NEVER_SET) loader.enableReloading()'
  const { problems, warnings, remedies } = await check(
    writeProject(t, { ...IMPORTERS, 'app.ts': setupModule(configure) }),
  )
  assert.deepEqual(problems, [
    'stale-import: lib/help.ts app/post.ts',
    'stale-import: server.ts app/index.ts',
    'stale-import: server.ts app/user.ts',
  ])
  assert.deepEqual(warnings, ['stale-import: scripts/seed.ts app/post.ts'])
  // To ignore those files would take their names away.
  assert.deepEqual(remedies, [])
})

test('a project that never reloads may import its managed files', async (t) => {
  const { problems, warnings } = await check(writeProject(t, { ...IMPORTERS, 'app.ts': setupModule() }))
  assert.deepEqual([problems, warnings], [[], []])
})

test('the types file may be imported for its types only', async (t) => {
  const dir = writeProject(t, {
    'tsconfig.json': { compilerOptions: { verbatimModuleSyntax: true } },
    'app.ts': `import { type App as Names } from './app.gen.js'\n${setupModule()}`,
    'app/user.ts': 'export class User {}',
  })
  await typewerk(dir, 'types')
  assert.deepEqual((await check(dir)).problems, ['types-imported: app.ts app.gen.ts'])
})

test('warnings fail nothing', async (t) => {
  const dir = writeProject(t, {
    'app.ts': setupModule(".pushDir('engine').ignore('legacy', '**/*.stories.ts', '**/*.test.ts').asModule('*.mjs')"),
    'app/user.ts': 'export default class Account {}',
    'app/user.test.ts': '',
    'app/format-date.ts': 'export default function formatDate() {}',
    'app/routes.ts': 'const router = {}\nexport default router',
    'app/ui/button/index.ts': 'export class Button {}',
    'app/a.stories.ts': '',
    'engine/user.ts': "throw new Error('shadowed')",
  })
  const { status, stdout } = await typewerk(dir, 'check')
  assert.equal(status, 0)
  assert.deepEqual(stdout.match(/^warning .*/gm), [
    'warning [default-name] app/user.ts gives the name User to a default export that is declared as Account',
    'warning [only-index] app/ui/button gives no name: it holds only index.ts, which is skipped as a barrel',
    'warning [shadowed] engine/user.ts is never loaded, because app/user.ts defines User first',
    "warning [unmatched-pattern] ignore('legacy') matches nothing",
    "warning [unmatched-pattern] asModule('*.mjs') matches nothing",
  ])
})
