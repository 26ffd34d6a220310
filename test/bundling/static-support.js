import { runInNewContext } from 'node:vm'
import { CLI } from '../cli/support.js'
import { run, runOk } from '../support/process.js'
import { writeProject } from '../support/tree.js'
import { TSCONFIG } from './build-support.js'

export const STATIC = ['--static', 'static']

export const node = async (cwd, ...args) => (await runOk(process.execPath, args, { cwd })).stdout.trim()
export const evaluate = (cwd, code, ...flags) => node(cwd, ...flags, '--input-type=module', '-e', code)
export const tryBuild = (cwd, ...args) => run(process.execPath, [CLI, 'build', 'dist', ...args], { cwd })

export const MAKE = "import { Loader } from 'typewerk'\n"
export const small = (t, files) =>
  writeProject(t, {
    'package.json': { name: 'shop', type: 'module', exports: './dist/index.js' },
    'dist/index.js': `${MAKE}export const Shop = Loader.forPackage().setup()`,
    'dist/a.js': "export const A = 'a'",
    ...files,
  })

const both = (file) => ({ module: `./static/${file}`, default: `./dist/${file}` })
const uses = (depth, text) => `import { Shop } from '${'../'.repeat(depth) || './'}index.js'\n${text}`

/** A library with every kind of name, and with cycles that no plain barrel could load. */
export const SHOP = {
  'package.json': {
    name: 'shop',
    type: 'module',
    sideEffects: false,
    bin: './dist/cli.js',
    imports: { '#rates': './dist/internal/rates.js' },
    exports: { '.': both('index.js'), './record': both('records/record.js') },
  },
  'tsconfig.json': TSCONFIG,
  'src/index.ts': `import { fileURLToPath } from 'node:url'
    import { Loader } from 'typewerk'
    const internal = fileURLToPath(new URL('./internal', import.meta.url))
    export const loader = Loader.forPackage(undefined, { nsfile: 'main' }).ignore(internal)
    loader.asModule('text.ts').collapse('records/kinds')
    if (process.env.NODE_ENV === 'development') loader.enableReloading()
    export const Shop = loader.setup()
    export const VERSION = '1.0'
    export default Shop`,
  'src/cli.ts': "import { loader } from './index.js'\nloader.eagerLoad()",
  'src/internal/rates.ts': 'export const usual = 19',
  'src/money.ts': 'export interface Money { cents: number }',
  'src/unread.ts': "export const Unread = ((globalThis as any).seen = 'NEVER_READ')",
  'src/about.ts':
    "import { Shop, VERSION } from './index.js'\nexport const About = () => VERSION + Shop.Text.shout('!')",
  'src/billing/tax-rate.ts': "import { usual } from '#rates'\nexport default usual",
  'src/billing/state.ts': 'export enum State { Open, Paid }',
  'src/billing/invoice.ts': uses(
    1,
    `const { State, TaxRate } = Shop.Billing
    export class Invoice extends Shop.Records.Record { state = State.Paid; total = 100 + TaxRate
      fail(): never { throw new Error('here') } }`,
  ),
  'src/records/record.ts': uses(
    1,
    `export class Record { static kind = 'record'
      static draft() { return new Shop.Records.Draft() }
      static named(name: string) { return Shop.Records[name].kind } }`,
  ),
  'src/records/kinds/draft.ts': uses(2, "export class Draft extends Shop.Records.Record { static kind = 'draft' }"),
  // Its top level needs Draft, but only by way of a method of another file.
  'src/records/blank.ts': uses(1, 'export const Blank = Shop.Records.Record.draft()'),
  'src/hotel.ts': "export class Hotel { static Own = 'member' }",
  'src/hotel/own.ts': "export const Own = 'child'",
  'src/hotel/suite.ts': uses(1, 'export class Suite extends Shop.Hotel {}'),
  'src/hotel/rooms/single.ts': 'export const Single = 1',
  'src/inn.ts': "import { Hotel } from './hotel.js'\nexport class Inn extends Hotel {}",
  'src/button/main.ts': "export function Button() { return 'button' }",
  'src/button/icon.ts': "export const Icon = 'icon'",
  'src/text.ts': 'export const shout = (text: string) => text + text\nexport default 7',
  'src/text/wrap.ts': "export const Wrap = 'wrap'",
}

/** Reads from `Shop`, with no use of Node or of a namespace as a whole. */
export const READS = `JSON.stringify([
  new Shop.Billing.Invoice(), Shop.Records.Record.named('Draft'), Shop.Records.Blank instanceof Shop.Records.Draft,
  Shop.Inn.Rooms.Single, Shop.Hotel.Own, Shop.Hotel.Suite.Suite.Own, Shop.Button(), Shop.Button.Icon,
  Shop.Text.default, Shop.Text.Wrap, Shop.About(),
])`

export const ANSWER = JSON.stringify([
  { state: 1, total: 119 },
  ...['draft', true, 1, 'member', 'member', 'button', 'icon', 7, 'wrap', '1.0!!'],
])

/** Runs a bundle where there is nothing of Node's. Gives what it has passed to `report`. */
export function reportOf(script) {
  let reported
  runInNewContext(script, {
    report(text) {
      reported = text
    },
  })
  return reported
}
