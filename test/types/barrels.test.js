import assert from 'node:assert/strict'
import { test } from 'node:test'
import { typewerk } from '../cli/support.js'
import { writeFiles, writeProject } from '../support/tree.js'
import { assertCompiles, COMPILERS, generate, RESOLUTIONS, SAME, tsconfig } from './support.js'

function projectWith(t, calls, files) {
  return writeProject(t, {
    'tsconfig.json': tsconfig({ ...RESOLUTIONS.nodenext, verbatimModuleSyntax: true, declaration: true }),
    'src/same.ts': SAME,
    'src/app.ts': `import { Loader } from 'typewerk'
      import type { App as Names } from './app.gen.js'
      export const loader = new Loader<Names>().pushDir('src/app')${calls}
      export const App = loader.setup()`,
    ...files,
  })
}

async function assertUsesCompile(dir, uses) {
  const imports = "import { App, loader } from './app.js'\nimport { same } from './same.js'\n"
  writeFiles(dir, { 'src/use.ts': imports + uses })
  await Promise.all(Object.values(COMPILERS).map((tsc) => assertCompiles(tsc, dir)))
}

test('each export under asBarrel is a typed name of its directory, also by its cpath', async (t) => {
  const dir = projectWith(t, ".asBarrel('lib', 'shapes').asModule('text.ts').collapse('lib/more')", {
    'src/app/text.ts': 'export const shout = (text: string) => text',
    'src/app/lib/slugs.ts': `import { App } from '../../app.js'
      export const slugify = (text: string): Slug => ({ text: text.slice(0, App.Lib.MAX) })
      export interface Slug { text: string }
      export declare class Foreign { size: number }`,
    'src/app/lib/more/limits.ts': 'export const MAX = 80\nexport type MAX = typeof MAX\nexport default 3 as number',
    'src/app/lib/again.ts': `export { slugify, type Slug } from './slugs.js'
      export * from '../../outside.js'
      export type * from '../../types.js'`,
    'src/outside.ts': 'export class Outside<T> { held?: T }\nexport type Near = 1',
    'src/types.ts': 'export class OnlyType { a = 1 }',
    'src/app/lib/404.ts': 'export class NotFound {}',
    'src/app/lib/empty.ts': '',
    'src/app/lib/http/retry-policy.ts': 'export default class<T> { tries?: T }',
    'src/app/lib/not-found/reason.ts': 'export const why = 1',
    'src/app/shapes/round.ts':
      'export interface Circle { radius: number }\nexport default interface Any { round: true }',
  })
  const { status, stderr } = await typewerk(dir, 'types', 'src/app.ts')
  assert.deepEqual([status, stderr], [0, ''])
  await assertUsesCompile(
    dir,
    `same<keyof typeof App.Lib, 'Http' | 'Limits' | 'MAX' | 'NotFound' | 'Outside' | 'slugify'>()
    same<keyof typeof App.Shapes, never>()
    same<ReturnType<typeof App.Lib.slugify>, App.Lib.Slug>()
    same<[App.Lib.MAX, App.Lib.Near, App.Lib.Outside<2>['held'], App.Lib.Http.RetryPolicy<2>['tries']], [80, 1, 2 | undefined, 2 | undefined]>()
    same<[App.Lib.Foreign['size'], App.Lib.OnlyType['a'], App.Shapes.Circle['radius'], App.Shapes.Round['round']], [number, number, number, true]>()
    same<[typeof App.Lib.Limits, typeof App.Lib.NotFound.why], [number, 1]>()

    const found = [loader.constantize('Lib.slugify'), loader.constantize('Text.shout')] as const
    same<typeof found, readonly [typeof App.Lib.slugify, typeof App.Text.shout]>()
    loader.onLoad('Lib.MAX', (value) => same<typeof value, 80>())
    loader.stub('Lib.slugify', (text) => ({ text: text.trim() }))
    loader.stub('Text.shout', (text) => text.trim())
    // @ts-expect-error
    loader.stub('Text.shout', () => 1)
    // @ts-expect-error
    loader.constantize('Lib.Slug')
    // @ts-expect-error
    loader.constantize('Lib.Slugs')`,
  )
})

test('two types of one name under asBarrel are told of, and the types compile without that name', async (t) => {
  const dir = projectWith(t, ".asBarrel('.')", {
    'src/app/a.ts': 'export interface Options { a: 1 }\nexport const Size = 1',
    'src/app/b.ts': 'export interface Options { b: 1 }\nexport type Size = 2',
  })
  const { stderr } = await typewerk(dir, 'types', 'src/app.ts')
  assert.deepEqual(
    stderr.replaceAll('\\', '/').trim().split('\n'),
    ['Size', 'Options'].map(
      (name) => `Both src/app/a.ts and src/app/b.ts export ${name}, so that type has no name. Rename one of them`,
    ),
  )
  await assertUsesCompile(dir, 'same<typeof App.Size, 1>()\n// @ts-expect-error\ntype Either = App.Options')
})

test("a file's other exports are no names, and clash with nothing", async (t) => {
  const dir = projectWith(t, '', {
    'src/app/a.ts':
      'export class A {}\nexport interface Options {}\nexport const helper = 1\nexport class Z { wrong = true }',
    'src/app/b.ts':
      "export class B {}\nexport interface Options {}\nexport const Admin = 1\nexport { A } from './a.js'",
    'src/app/c.ts': "export class C {}\nconst remove = 1\nexport { remove as delete, remove as 'a-b' }",
    'src/app/query.ts': 'export interface Query { sql: string }\nexport const isQuery = () => true',
    'src/app/pool.ts': 'export declare class Pool { size: number }',
    'src/app/z.ts': 'export class Z { right = true }',
    'src/app/admin/user.ts': 'export class User {}',
  })
  const { status, stderr } = await typewerk(dir, 'types', 'src/app.ts')
  assert.deepEqual([status, stderr], [0, ''])
  await assertUsesCompile(
    dir,
    `same<keyof typeof App, 'A' | 'Admin' | 'B' | 'C' | 'Z'>()
    same<[App.Z['right'], App.Query['sql'], App.Pool['size']], [boolean, string, number]>()
    same<keyof typeof App.Admin, 'User'>()
    void new App.Z().right
    // @ts-expect-error
    type Hidden = App.Options
    // @ts-expect-error
    App.helper`,
  )
})

test('list gives the union of the listed values, without directories and with plain objects', async (t) => {
  const dir = projectWith(t, ".asModule('jobs/text.ts').asBarrel('lib')", {
    'src/app/jobs/mail.ts': 'export class Mail { static queue = 1; mail = 1 }',
    'src/app/jobs/mail/retry.ts': 'export class Retry { retry = 1 }',
    'src/app/jobs/nightly/backup.ts': 'export function Backup() {}',
    'src/app/jobs/nightly/eu/vat.ts': "export const Vat = 'vat'",
    'src/app/jobs/params.ts': 'export interface Params {}',
    // It has the very shape of the directory `nightly/eu`.
    'src/app/jobs/plain.ts': "export const Plain = { Vat: 'vat' } as const",
    'src/app/jobs/text.ts': 'export const shout = 1',
    'src/app/lib/text-tools.ts': 'export const MAX = 80\nexport const table: Record<string, 1> = {}',
    'src/app/routes.ts': `import { App, loader } from '../app.js'
      export const Routes = loader.list(App.Jobs.Nightly).map(({ value }) => value)`,
  })
  await generate(dir, 'src/app.ts')
  await assertUsesCompile(
    dir,
    `import { Loader } from 'typewerk'
    declare const deep: boolean
    const valueOf = <T>(list: Array<{ value: T }>) => ({ is: <U>(...proof: Parameters<typeof same<T, U>>) => [list, proof] })
    const { Mail, Nightly, Plain, Text } = App.Jobs
    type Own = typeof Mail | typeof Plain | typeof Text
    type All = Own | typeof Mail.Retry | typeof Nightly.Backup | 'vat'
    valueOf(loader.list(App.Jobs)).is<Own>()
    valueOf(loader.list(App.Jobs, { deep: false })).is<Own>()
    valueOf(loader.list(App.Jobs, { deep: true })).is<All>()
    valueOf(loader.list(App.Jobs, { deep })).is<All>()
    valueOf(loader.list(Mail)).is<typeof Mail.Retry>()
    valueOf(loader.list(App.Lib, { deep })).is<80 | Record<string, 1>>()
    valueOf(loader.list(App)).is<Array<typeof Nightly.Backup>>()
    const untyped = new Loader()
    untyped.list(untyped.setup().Jobs, { deep })[0]?.value.anything()
    untyped.list(untyped.setup())[0]?.value.anything()`,
  )
})
