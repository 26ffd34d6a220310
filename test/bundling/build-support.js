import { cpSync, existsSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { CLI } from '../cli/support.js'
import { runOk, TSC } from '../support/process.js'
import { writeProject, writeTree } from '../support/tree.js'

export const TSCONFIG = {
  compilerOptions: {
    module: 'nodenext',
    target: 'es2022',
    noCheck: true,
    types: [],
    declaration: true,
    sourceMap: true,
    rootDir: 'src',
    outDir: 'dist',
  },
  include: ['src'],
}

/** A library that uses every kind of statement which the build has to defer. */
export const library = (type) => ({
  'package.json': {
    name: 'shop',
    type,
    bin: './dist/cli.js',
    exports: { '.': './dist/index.js', './deep': './dist/deep.js', './testing': './dist/internal/testing.js' },
  },
  'tsconfig.json': TSCONFIG,
  'src/index.ts': `import { Loader } from 'typewerk'
    export const loader = Loader.forPackage().ignore('internal', '**/*.draft.js').asModule('text.ts')
    export const Shop = loader.setup()
    export { NameError } from 'typewerk'`,
  'src/cli.ts': "console.log('the command ran')",
  'src/x.draft.ts': 'export {}',
  'src/unread.ts': "export const Unread = console.log('evaluated unread')",
  'src/internal/base.ts': "export const base = Number('19')\nexport let count = 0\nexport const bump = () => ++count",
  'src/internal/later.ts': "export default String('later')",
  'src/internal/testing.ts': "import { base } from './base.js'\nexport const twice = base * 2",
  'src/deep.ts': "import { Shop } from './index.js'\nexport const Deep = Shop.Billing.TaxRate.usual",
  'src/billing/taxRate.ts': `import { base } from '../internal/base.js'
    export class TaxRate { static usual = base; percent = base
      fail(): never { throw new Error('here') } }`,
  'src/billing/reduced-rate.ts':
    "import { Shop } from '../index.js'\nexport default class extends Shop.Billing.TaxRate { reduced = this.percent - 12 }",
  'src/text.ts': `import { bump, count } from './internal/base.js'
    export enum Kind { A }
    export const { a, b: [b] } = { a: bump(), b: [2] }, named = () => {}
    for (var i = 0; i < 2; i++) { var last = i }
    for (var key in { k: 1 });
    export const loops = [i, last, key, count]
    export function later() { return import('./internal/later.js') }`,
  'src/broken.ts': "export const Broken = JSON.parse('{')",
})

/** As an ES module that can also be bundled as CommonJS. */
export const CONSUMER = `import { Shop, loader, NameError } from 'shop'
  import { Deep } from 'shop/deep'
  import { twice } from 'shop/testing'
  const caught = (read) => { try { read() } catch (error) { return error } }
  const { Text, Billing } = Shop
  const before = [Object.keys(Shop), loader.isLoaded('Unread'), Deep, twice]
  const values = [new Billing.ReducedRate().reduced, new Billing.ReducedRate() instanceof loader.constantize('Billing.TaxRate'), Text.Kind[0], Text.a, Text.b, Text.loops]
  const errors = [caught(() => Shop.Broken).name, caught(() => Shop.Broken).name, caught(() => loader.constantize('Nope')) instanceof NameError]
  Text.later().then((later) => console.log(JSON.stringify([before, values, errors, later.default.default ?? later.default])))`

export const EXPECTED = `${JSON.stringify([
  [['Billing', 'Broken', 'Deep', 'Text', 'Unread'], false, 19, 38],
  [7, true, 'A', 1, 2, [2, 1, 'k', 1]],
  ['SyntaxError', 'SyntaxError', true],
  'later',
])}\n`

export const compile = (dir) => runOk(process.execPath, [TSC], { cwd: dir })
export const build = (dir, ...args) => runOk(process.execPath, [CLI, 'build', 'dist', ...args], { cwd: dir })

export async function built(t, files, ...args) {
  const dir = writeProject(t, files)
  await compile(dir)
  await build(dir, ...args)
  return dir
}

/** A project that has the built package installed, and no Typewerk. */
export function userOf(t, dir, files) {
  const user = writeTree(t, files)
  for (const name of ['package.json', 'dist', 'static'].filter((each) => existsSync(join(dir, each))))
    cpSync(join(dir, name), join(user, 'node_modules/shop', name), { recursive: true })
  return user
}

export async function runAlone(user, file) {
  for (const name of ['node_modules', 'dist']) rmSync(join(user, name), { recursive: true, force: true })
  return (await runOk(process.execPath, [file], { cwd: user })).stdout
}

export const contentsOf = (dir) =>
  Object.fromEntries(
    readdirSync(dir, { recursive: true })
      .filter((name) => statSync(join(dir, name)).isFile())
      .map((name) => [name, readFileSync(join(dir, name), 'utf8')]),
  )
