import assert from 'node:assert/strict'
import { readFileSync, renameSync } from 'node:fs'
import { join, relative } from 'node:path'
import { test } from 'node:test'
import { typewerk } from '../cli/support.js'
import { run, TSC } from '../support/process.js'
import { writeFiles, writeProject } from '../support/tree.js'
import { EDITORS } from './editors.js'
import { assertCompiles, generate, RESOLUTIONS, tsconfig } from './support.js'

/** Each use, with the file that declares its last name. */
const CLASSES = {
  'App.User': ['app/user.ts', 'export class User {}\nexport interface Options {}'],
  'App.Admin.User': ['app/admin/user.ts', 'export class User<T = 1> { id?: T }\nexport interface Options {}'],
  'App.Hotel.Pricing': ['app/hotel/pricing.ts', 'export class Pricing {}'],
  'App.Admin.Invoice': ['engine/admin/invoice.ts', 'export class Invoice {}\nexport interface Options {}'],
  'App.Errors.Gone': ['app/errors.ts', 'export class Gone {}'],
  'App.Lib.NotFound': ['app/lib/failures.ts', 'export class NotFound {}'],
  'Shop.Billing.TaxRate': ['shop/src/billing/tax-rate.ts', 'export class TaxRate {}'],
  'Old.Mailer': ['old/lib/mailer.ts', 'export class Mailer {}'],
}
const FUNCTIONS = {
  'App.Signup': ['app/signup.ts', 'export function Signup() {}'],
  'App.Limit': ['app/limit.ts', 'export const Limit = 10'],
  'App.Text.shout': ['app/text.ts', 'export function shout() {}'],
  'App.Lib.slugify': ['app/lib/words.ts', 'export const slugify = () => {}'],
  'Bundled.Cart': ['bundled/src/cart.ts', 'export class Cart {}\nexport interface Options {}'],
}
const ENUMS = { 'App.Status': ['app/status.ts', 'export enum Status { Open }'] }
const INTERFACES = {
  'App.Query': ['app/query.ts', 'export interface Query {}'],
  'App.Types.Box': ['app/types.ts', 'export interface Box {}'],
  'App.Lib.Slug': ['app/lib/shapes.ts', 'export interface Slug {}'],
}
const PARENTS = {
  'App.Hotel': ['app/hotel.ts', 'export class Hotel {}'],
  'Shop.Order': ['shop/src/order.ts', 'export class Order {}'],
}
const DEFAULTS = {
  'App.Post': ['app/post.ts', 'export default class Post {}'],
  'App.Lib.Retry': ['app/lib/retry.ts', 'export default class Retry {}'],
}
const DECLARED = { ...CLASSES, ...FUNCTIONS, ...ENUMS, ...INTERFACES, ...PARENTS, ...DEFAULTS }
const BASES = Object.keys({ ...CLASSES, ...PARENTS, ...DEFAULTS })

/** The lines that use a name, by the kind of use. */
function usesOf(name) {
  return {
    ...(!(name in INTERFACES) && { value: `void ${name}` }),
    ...(!(name in FUNCTIONS) && { type: `void (0 as unknown as ${name})` }),
    ...(BASES.includes(name) && { heir: `void class extends ${name} {}` }),
    ...(name in INTERFACES && { heir: `void class implements ${name} {}` }),
  }
}

const setup = (name, loader) => `import { Loader } from 'typewerk'
  import type { ${name} as Names } from './${name.toLowerCase()}.gen.js'
  export const ${name} = ${loader}.setup()`
const library = (name, more) => ({
  [`src/${name.toLowerCase()}/package.json`]: { name: name.toLowerCase(), type: 'module', ...more },
  [`src/${name.toLowerCase()}/src/index.ts`]: setup(name, 'Loader.forPackage<Names>()'),
})

const USES = [
  "import { App } from './app.js'",
  "import { Shop } from './shop/src/index.js'",
  "import { Bundled } from './bundled/src/index.js'",
  "import { Old } from './old/old.js'",
  ...Object.keys(DECLARED).flatMap((name) => Object.values(usesOf(name))),
]

const PROJECT = {
  'tsconfig.json': tsconfig(RESOLUTIONS.nodenext),
  'src/app.ts': setup(
    'App',
    `new Loader<Names>().pushDir('src/app').pushDir('src/engine')
    .asModule('text.ts', 'errors.ts').asBarrel('lib')`,
  ),
  ...library('Shop'),
  ...library('Bundled', { devDependencies: { tsup: '*' } }),
  'src/old/package.json': { type: 'commonjs' },
  'src/old/old.ts': setup('Old', "new Loader<Names>({ name: 'Old' }).pushDir('src/old/lib')"),
  ...Object.fromEntries(Object.values(DECLARED).map(([file, text]) => [`src/${file}`, text])),
  'src/shop/src/order/item.ts': 'export class Item {}',
  'src/use.ts': USES.join('\n'),
}

/** The declaration of a name and each of its uses. */
function placesOf(dir, name) {
  const word = name.split('.').at(-1)
  const [file, text] = DECLARED[name]
  const uses = Object.entries(usesOf(name)).map(([kind, use]) => [
    kind,
    { file: join(dir, 'src/use.ts'), line: USES.indexOf(use), column: use.lastIndexOf(word) },
  ])
  return { export: { file: join(dir, 'src', file), line: 0, column: text.indexOf(word) }, ...Object.fromEntries(uses) }
}

/** Which places a rename changes. The name of a default export is its file's, so there the two are apart. */
function renamedFrom(name, start, kinds) {
  const uses = kinds.filter((kind) => kind !== 'export')
  if (name in DEFAULTS) return start === 'export' ? ['export'] : uses
  // As behind any `export { Hotel } from`, a rename that starts at a type does not reach a class with children.
  return name in PARENTS && (start === 'type' || start === 'heir') ? undefined : kinds
}

test('in an editor with no plugin', async (t) => {
  const dir = writeProject(t, PROJECT)
  const entries = ['app.ts', 'shop/src/index.ts', 'bundled/src/index.ts', 'old/old.ts']
  await Promise.all(entries.map((entry) => generate(dir, `src/${entry}`)))
  await assertCompiles(TSC, dir)
  const names = Object.keys(DECLARED)
  const everyPlace = names.flatMap((name) =>
    Object.entries(placesOf(dir, name)).map(([kind, at]) => ({ name, kind, at })),
  )

  /** Searches from every place. It must find the kinds that `expected` gives, and nothing of another name. */
  async function assertFinds(search, expected) {
    const [found, wanted] = [{}, {}]
    for (const { name, kind, at } of everyPlace) {
      const kinds = expected(name, kind, Object.keys(placesOf(dir, name)))
      if (!kinds) continue
      const places = await search(at)
      const isFound = ({ file, line }) => places.some((place) => place.file === file && place.line === line)
      // A use of a child is a use of its parent too.
      const hits = everyPlace.filter((each) => isFound(each.at) && !each.name.startsWith(`${name}.`))
      found[`${name} from ${kind}`] = hits.map((hit) => (hit.name === name ? hit.kind : hit.name)).join()
      wanted[`${name} from ${kind}`] = kinds.join()
    }
    assert.deepEqual(found, wanted)
  }

  for (const [editor, start] of Object.entries(EDITORS)) {
    const { references, rename, implementations, definitions, close } = await start(dir, join(dir, 'src/use.ts'))
    t.after(close)

    await t.test(`${editor} finds the export and every use, from any of them`, () =>
      assertFinds(references, (_name, _start, kinds) => kinds),
    )

    await t.test(`${editor} renames the export and every use`, () => assertFinds(rename, renamedFrom))

    await t.test(`${editor} finds the classes that extend or implement a name`, () =>
      assertFinds(implementations, (name, _start, kinds) => {
        if (kinds.includes('heir')) return name in INTERFACES ? ['heir'] : ['export', 'heir']
      }),
    )

    await t.test(`${editor} goes from each use to its definition`, () =>
      assertFinds(definitions, (_name, start) => start !== 'export' && ['export']),
    )
    await close()
  }
})

test('after a rename, the one error says which files to rename, and doing so ends it', async (t) => {
  const dir = writeProject(t, {
    'tsconfig.json': tsconfig(RESOLUTIONS.nodenext),
    'src/app.ts': setup('App', "new Loader<Names>().pushDir('src/app')"),
    'src/app/user.ts': 'export class User { id = 1 }\nexport class Other {}',
    'src/app/user/role.ts': 'export class Role {}',
    'src/app/post.ts': 'export default class Post {}',
    'src/use.ts':
      "import { App } from './app.js'\nvoid [App.Post,\nApp.User.Role]\nclass A extends App.User {}\nnew A().id",
  })
  await generate(dir, 'src/app.ts')
  const file = join(dir, 'src/use.ts')
  const editor = await EDITORS['TypeScript 7'](dir, file)
  t.after(editor.close)
  const edits = [
    ...(await editor.rename({ file, line: 1, column: 10 })).map((place) => ({ ...place, to: 'BlogEntry' })),
    ...(await editor.rename({ file, line: 2, column: 4 })).map((place) => ({ ...place, to: 'Account' })),
  ]
  await editor.close()
  for (const { file, line, column, to, textFor } of edits) {
    const lines = readFileSync(file, 'utf8').split('\n')
    lines[line] = lines[line].slice(0, column) + textFor(to) + lines[line].slice(column + 'User'.length)
    writeFiles(dir, { [relative(dir, file)]: lines.join('\n') })
  }

  const advice = (from) => [
    `Rename ${from}/post.ts to blog-entry.ts: ${from}/post.ts is used as BlogEntry, not Post`,
    `Rename ${from}/user.ts to account.ts and ${from}/user to account: ${from}/user.ts exports Account, not User`,
  ]
  const said = async () => (await typewerk(dir, 'types', 'src/app.ts')).stderr.replaceAll('\\', '/')
  assert.equal(await said(), `${advice('src/app').join('\n')}\n`)
  assert.match((await typewerk(dir, 'types', 'src/app.ts')).stdout, /is up to date/)
  const { stdout } = await run(process.execPath, [TSC], { cwd: dir })
  const errors = stdout.trim().split('\n')
  assert.deepEqual(
    errors.map((line) => line.split('"')[1]),
    advice('app'),
    stdout,
  )

  for (const [from, to] of Object.entries({ 'post.ts': 'blog-entry.ts', 'user.ts': 'account.ts', user: 'account' }))
    renameSync(join(dir, 'src/app', from), join(dir, 'src/app', to))
  assert.equal(await said(), '')
  await assertCompiles(TSC, dir)
})
