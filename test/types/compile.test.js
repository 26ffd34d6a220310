import { test } from 'node:test'
import { writeFiles, writeProject } from '../support/tree.js'
import { SAMPLE_APP } from './sample-app.js'
import { assertCompiles, COMPILERS, generate, RESOLUTIONS, SAME, tsconfig } from './support.js'

const NAMES = `
import { App } from './app.js'
import type { App as Names } from './app.gen.js'
import type { Hotel } from './app/hotel.js'
import type Room from './app/hotel/room.js'
import type { Key } from './app/hotel/room/key.js'
import type { Admin } from './app/models/admin.js'
import type Post from './app/models/post.js'
import type { Repository } from './app/models/repository.js'
import type { User } from './app/models/user.js'
import type { Status } from './app/status.js'
import { same } from './same.js'
const typeOf = <T>(value: T) => ({ is: <U>(...proof: Parameters<typeof same<T, U>>) => [value, proof] })

typeOf(App.Models.User).is<typeof User>()
same<App.Models.User, User>()
same<Names.Models.User, User>()
typeOf(new App.Models.Admin().boss()).is<Admin>()
typeOf(new App.Models.Admin().name).is<string>()
typeOf(new App.Models.Admin().level).is<number>()
typeOf(new App.Models.Users().rows[0]!.name).is<string>()
same<App.Models.Repository<{ id: 1; a: 2 }, 'a'>, Repository<{ id: 1; a: 2 }, 'a'>>()
same<App.Models.Repository, Repository>()
same<App.Models.Post<1>, Post<1>>()
typeOf(new App.Models.Post<1>()).is<Post<1>>()
same<typeof App.Limit, 10>()
same<App.Status.Open, Status.Open>()
typeOf(App.Settings).is<{ port: number }>()
typeOf(App.Commented).is<number>()
same<typeof App.Starred, true>()
typeOf(App.Text.shout('a')).is<string>()
same<App.Text.Style['bold'], boolean>()
typeOf(App.Money.round(new App.Money.Euro().cents)).is<number>()
same<App.Money.Euro['cents'], number>()
typeOf(new App.Hotel<1>()).is<Hotel<1>>()
same<App.Hotel<1>, Hotel<1>>()
typeOf(App.Hotel.stars).is<number>()
typeOf(new App.Hotel.Room()).is<Room>()
same<App.Hotel.Room, Room>()
typeOf(new App.Hotel.Room.Key<1>()).is<Key<1>>()
same<App.Hotel.Room.Key<1>, Key<1>>()
typeOf(new App.Resort().html).is<boolean>()
typeOf(App.Admin.Config.log).is<number[]>()
typeOf(App.Admin.Config.Mail.host).is<string>()
typeOf(App.Booking.Create(2)).is<boolean>()
typeOf(new App.delete.All().all).is<boolean>()
typeOf(new App.ItSOdd.X().odd).is<boolean>()
typeOf(new App.Models.Invoice().total).is<number>()
typeOf(new App.Admin.Reports.Daily().day).is<number>()
typeOf(App.Record.limit).is<number>()
same<{ [App.Key]: 1 }[typeof App.Key], 1>()
same<App.Shapes['onlyType'], true>()
same<App.Dtos.UserDto['user'], User>()
same<App.Dtos.Page<1>, { rows: 1[]; next: number }>()
same<App.Dtos.Filter<{ a: 1 }>['by'], 'a'>()
same<App.Types.Box<App.Types.Id>['held'], App.Dtos.UserDto['id']>()
same<App.Wire.Frame, 1>()
same<keyof typeof App.Dtos, never>()
same<keyof typeof App & ('Types' | 'Ambient' | 'Wire'), never>()
typeOf(Object.values(App.Booking)).is<Array<typeof App.Booking.Create>>()
export const inferred = [App, App.Models, App.Hotel, App.Admin, App.Admin.Config] as const

// @ts-expect-error
App.Models.Usr
// @ts-expect-error
export type Wrong = App.Models.Usr
// @ts-expect-error
App.Models.User.find('1')
// @ts-expect-error
export type Unconstrained = App.Models.Repository<string>
// @ts-expect-error
App.Booking.Actions
// @ts-expect-error
App.Limit = 10
// @ts-expect-error
App.Shapes`

const CPATHS = `
import { Loader } from 'typewerk'
import { App, loader } from './app.js'
import type { User } from './app/models/user.js'
import { same } from './same.js'
declare const input: string

const found = {
  literal: loader.constantize('Models.User'),
  colons: loader.constantize('::Models::User'),
  child: loader.constantize('Admin.Config.Mail'),
  union: loader.constantize(input ? 'Limit' : 'Commented'),
  safe: loader.safeConstantize('Models.User'),
  absent: loader.safeConstantize('Models.Usr'),
  open: loader.constantize(input),
  template: loader.constantize(\`Models.\${input}\`),
}
same<typeof found, {
  literal: typeof User; colons: typeof User; child: { host: string }; union: number; safe: typeof User | undefined
  absent: unknown; open: unknown; template: unknown
}>()
loader.onLoad('Models.User', (value) => same<typeof value, typeof User>()).onUnload('Limit', (value) => same<typeof value, 10>())
loader.onLoad((cpath, value) => same<[typeof cpath, typeof value], [string, unknown]>())
loader.stub('Models.User', class extends App.Models.User {})
loader.stub('Models.User', class { name = 'fake' })
loader.stub('Models.User', { find: () => undefined })
loader.stub('Text', { shout: (text) => text.trim() })
loader.stub('Limit', 3)
loader.stub(input, 'anything')
export const anyLoader: Loader<unknown> = loader

// @ts-expect-error
loader.constantize('Models.Usr')
// @ts-expect-error
loader.onLoad('Model.User', () => {})
// @ts-expect-error
loader.stub('Limit', 'ten')
// @ts-expect-error
loader.stub('Models.User', { find: () => 'a string' })
// @ts-expect-error
loader.stub('Models.User', class { name = 1 })
// @ts-expect-error
loader.stub('Models.User', 42)`

const UNTYPED = `
import { Loader } from 'typewerk'
const loader = Loader.forPackage()
export const Shop = loader.setup()
export class Book extends Shop.Catalog.Product {}
export const price: number = new (loader.constantize('Billing.TaxRate'))(19).addTo(100)
loader.onLoad('Catalog.Product', (Product) => Product.anything())
loader.stub('Catalog.Product', 42)`

const GLOBALS = {
  'src/jobs.ts': `import { Loader } from 'typewerk'
    new Loader({ name: 'Jobs', global: true }).pushDir('src/jobs').setup()`,
  'src/jobs/mailer.ts': 'export class Mailer<T> { to?: T }',
  'src/jobs/map.ts': 'export class Map { ours = true }',
  'src/jobs/nightly/backup.ts': 'export class Backup extends Mailer<string> {}',
  'src/jobs/payload.ts': 'export interface Payload<T> { body: T }',
  'src/jobs/queue.ts': 'export class Queue { head?: 1 }',
  'src/jobs/queue/item.ts': 'export class Item { id = 1 }',
  'src/use.ts': `import { same } from './same.js'
    const values = { to: new Nightly.Backup().to, head: new Queue().head, id: new Queue.Item().id, size: new Map().size }
    same<typeof values, { to: string | undefined; head: 1 | undefined; id: number; size: number }>()
    same<[Mailer<1>['to'], Nightly.Backup['to'], Queue['head'], Queue.Item['id']], [1 | undefined, string | undefined, 1 | undefined, number]>()
    same<Map<1, 2>['size'], number>()
    same<Payload<1>['body'], 1>()
    // @ts-expect-error
    Payload
    // @ts-expect-error
    Nightly.Nothing`,
  'src/same.ts': SAME,
}

const STRICTEST = {
  verbatimModuleSyntax: true,
  isolatedModules: true,
  noUnusedLocals: true,
  noPropertyAccessFromIndexSignature: false,
  declaration: true,
}

async function withEachCompiler(t, dir) {
  for (const [name, tsc] of Object.entries(COMPILERS)) await t.test(name, () => assertCompiles(tsc, dir))
}

for (const [resolution, options] of Object.entries(RESOLUTIONS)) {
  test(`under ${resolution}, every kind of name is typed as its import is, also by its cpath`, async (t) => {
    const dir = writeProject(t, { ...SAMPLE_APP, 'tsconfig.json': tsconfig({ ...options, ...STRICTEST }) })
    await generate(dir, 'src/app.ts')
    writeFiles(dir, { 'src/names.ts': NAMES, 'src/cpaths.ts': CPATHS, 'src/untyped.ts': UNTYPED })
    await withEachCompiler(t, dir)
  })

  test(`under ${resolution}, global names are typed, and a global that exists stays`, async (t) => {
    const dir = writeProject(t, {
      ...GLOBALS,
      'tsconfig.json': tsconfig({ ...options, ...STRICTEST, erasableSyntaxOnly: true }),
    })
    await generate(dir, 'src/jobs.ts')
    await withEachCompiler(t, dir)
  })
}

for (const type of ['module', 'commonjs']) {
  test(`CommonJS files are typed in a ${type} package`, async (t) => {
    const dir = writeProject(t, {
      'package.json': { type },
      'tsconfig.json': tsconfig({ module: 'nodenext', allowJs: true, noUnusedLocals: true }),
      'src/same.ts': SAME,
      'src/app/named.cjs': 'exports.Named = class { a = 1 }',
      'src/app/listed.cjs': 'class Listed { b = 1 }\nmodule.exports = { Listed }',
      'src/app/replaced.cts': 'class Whole { c = 1 }\nexport = Whole',
      'src/app/defaulted.cts': 'export default class Defaulted { d = 1 }',
      'src/use.ts': `import type { App } from './app/app.gen.js'
        import { same } from './same.js'
        declare const app: App
        const values = [new app.Named().a, new app.Listed().b, new app.Replaced().c, new app.Defaulted().d] as const
        same<typeof values, readonly [number, number, number, number]>()
        same<[App.Replaced['c'], App.Defaulted['d']], [number, number]>()`,
    })
    await generate(dir, 'src/app')
    await withEachCompiler(t, dir)
  })
}

test("a loader's names in another's namespace are in that one's types", async (t) => {
  const dir = writeProject(t, {
    'tsconfig.json': tsconfig({ ...RESOLUTIONS.nodenext, ...STRICTEST }),
    'src/same.ts': SAME,
    'src/app.ts': `import { Loader } from 'typewerk'
      import type { App as Names } from './app.gen.js'
      import type { Empty as Nothing } from './empty.gen.js'
      export const App = new Loader<Names>().pushDir('src/app').setup()
      new Loader().pushDir('src/plugin', { namespace: App.Admin }).setup()
      export const Empty = new Loader<Nothing>({ name: 'Empty' }).pushDir('src/empty').setup()`,
    'src/empty/': '',
    'src/app/admin/user.ts': 'export class User {}',
    'src/plugin/audit.ts': 'export class Audit {}',
    'src/use.ts': `import { App, Empty } from './app.js'
      import { same } from './same.js'
      same<keyof typeof App.Admin, 'Audit' | 'User'>()
      same<keyof typeof Empty, never>()`,
  })
  await generate(dir, 'src/app.ts')
  await withEachCompiler(t, dir)
})

test('--out may name a declaration file or a file of either module format', async (t) => {
  const outs = { a: ['names.d.ts', 'names.js'], b: ['names.gen.mts', 'names.gen.mjs'], c: ['names.cts', 'names.cjs'] }
  const dir = writeProject(t, {
    'tsconfig.json': tsconfig({ ...RESOLUTIONS.nodenext, skipLibCheck: false, skipDefaultLibCheck: true }),
    'src/same.ts': SAME,
    'src/app/models/user.ts': 'export class User { id = 1 }\nexport const helper = 1',
  })
  for (const [folder, [out, specifier]] of Object.entries(outs)) {
    await generate(dir, 'src/app', '--out', `src/${folder}/${out}`)
    writeFiles(dir, {
      [`src/${folder}/use.ts`]: `import type { App } from './${specifier}'
        import { same } from '../same.js'
        same<[App.Models.User['id'], keyof App['Models']], [number, 'User']>()`,
    })
  }
  await withEachCompiler(t, dir)
})
