// The ways to write an entry or a read that the static copy takes, and those that it refuses.
import assert from 'node:assert/strict'
import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { writeFiles } from '../support/tree.js'
import { build, contentsOf } from './build-support.js'
import { evaluate, MAKE, STATIC, small, tryBuild } from './static-support.js'

const USE = "import { Shop } from './index.js'\n"

const ENTRIES = {
  'a default export': { 'dist/index.js': `${MAKE}export default Loader.forPackage().setup()`, read: 'entry.default.A' },
  'names taken from the root': {
    'dist/index.js': `${MAKE}const loader = Loader.forPackage(), Shop = loader.setup(), one = 1
      export const { A } = Shop\nexport { one, Shop as Lib }`,
    read: 'entry.one && entry.Lib.A && entry.A',
  },
  'a loader that one module makes, another sets up and a third passes on': {
    'dist/loader.js': `import * as typewerk from 'typewerk'
      export const loader = new typewerk.Loader({ inflector: new typewerk.Inflector() })
      for (const root of ['./lib']) loader.pushDir(new URL(root, import.meta.url))`,
    'dist/boot.js': "import { loader } from './loader.js'\nloader.setup()\nexport const Shop = loader.root",
    'dist/index.js': "export * from './boot.js'",
    'dist/lib/a.js': "import * as entry from '../index.js'\nexport const A = entry.Shop.B",
    'dist/lib/b.js': "export const B = 'a'",
  },
  'two loaders in one module, and one that reads the other': {
    'dist/index.js': `${MAKE}const beside = (name) => new URL(name, import.meta.url)
      const jobs = new Loader({ name: 'Jobs' }).pushDir(beside('jobs'), { namespace: 'Daily' })
      export const Shop = new Loader().pushDir(beside('lib')).setup()
      export const Jobs = jobs.setup()`,
    'dist/lib/a.js': "import { Jobs } from 'shop'\nexport const A = Jobs['Daily'].Mail",
    'dist/jobs/mail.js': "export const Mail = 'a'",
  },
  'one flat namespace of what barrels give': {
    'dist/index.js': `${MAKE}export const Shop = Loader.forPackage().asBarrel('.').collapse('**').setup()`,
    'dist/a.js': "export { basename } from 'node:path'\nexport * from './deep/er/count.js'\nexport default 'a'",
    'dist/deep/types.js': 'export {}',
    'dist/deep/er/count.js': `import { Shop } from '../../index.js'
      export let count = 0\nexport const bump = () => ++count && Shop.count`,
    read: "Object.keys(entry.Shop).join() === 'A,basename,bump,count' && entry.Shop.bump() === 1 && entry.Shop.A",
  },
  'reads that a minifier has pressed against other words': {
    'dist/b.js': "export const B = 'a'",
    'dist/a.js': `${USE}const get=()=>{return(Shop.B)};export const A=(Shop)["B"]in{a:1}&&Shop?.B&&get()`,
  },
  'a polyfill, which runs before any name': {
    'dist/index.js': `import './z.gen.js'\n${MAKE}export const Shop = Loader.forPackage().setup()\nexport const first = () => Shop.A`,
    'dist/z.gen.js': "globalThis.filled = 'a'",
    'dist/a.js': `${USE}export const A = globalThis.filled`,
  },
  'a file that awaits, an asset, and a file outside the directory': {
    'dist/index.js': `${MAKE}const loader = Loader.forPackage()
      await loader.preload(new URL('./a.js', import.meta.url))\nexport const Shop = loader.setup()`,
    'dist/a.js': `import data from './data.json' with { type: 'json' }
      import own from '../package.json' with { type: 'json' }
      export const A = await data[own.name]`,
    'dist/data.json': { shop: 'a' },
  },
  'files saved with a BOM and CRLF, under names that a URL would misread': {
    'dist/a.js': `\ufeff${USE}const $Shop$Ü$B = 1\nexport const A = ({ Shop }).Shop.Ü.B && Shop.Ü.B // end`.replaceAll(
      '\n',
      '\r\n',
    ),
    'dist/index.js': `${MAKE}export const Shop = Loader.forPackage().inflect({ "50% #it's": 'B' }).setup()`,
    "dist/ü/50% #it's.js": "export const B = 'a'",
  },
}

for (const [title, { read = 'entry.Shop.A', ...files }] of Object.entries(ENTRIES)) {
  test(`the static copy takes ${title}`, async (t) => {
    const dir = small(t, files)
    await build(dir, '--static', 'copies/web')
    writeFiles(dir, { dist: null, node_modules: null })
    assert.equal(await evaluate(dir, `import * as entry from './copies/web/index.js'; console.log(${read})`), 'a')
  })
}

const withLoader = (text) => ({
  'dist/index.js': `${MAKE}export const loader = Loader.forPackage()\nexport const Shop = loader.setup()\n${text}`,
})

const REFUSED = [
  [
    withLoader('export const find = (name) =>\n  loader.constantize(name)'),
    /index\.js:5 uses loader\.constantize.*\n {2}Index/,
  ],
  [withLoader('loader.onLoad(() => {})'), /index\.js:4 uses loader\.onLoad/],
  [withLoader('globalThis.kept = loader'), /index\.js:4 passes the loader on/],
  [
    withLoader("Shop.A\nexport const Late = new Loader({ name: 'Late' }).setup()"),
    /index\.js:3 is one of several calls of setup/,
  ],
  [withLoader("export { NameError } from 'typewerk'"), /index\.js:4 needs NameError from typewerk/],
  [
    { 'dist/index.js': `${MAKE}const make = () => Loader.forPackage().setup()\nexport const Shop = make()` },
    /index\.js:2 sets a loader up inside a function/,
  ],
  [{ 'dist/index.js': `${MAKE}Loader.forPackage(undefined, { global: true }).setup()` }, /index\.js:2 .* global: true/],
  [{ 'dist/b.js': `${USE}export function B() {\n  Shop.A = 1 }` }, /b\.js:3 changes a member of Shop/],
  [{ 'dist/b.js': 'export let B = 0\nexport const bump = () => B++' }, /b\.js:2 assigns to B.*\n.*asModule/],
  [
    { 'dist/b.js': 'export function B() {\n  return this.A }' },
    /b\.js:2 reaches the namespace of Shop\.B through this/,
  ],
  [
    { ...withLoader("loader.doNotEagerLoad('seed.js')"), 'dist/seed.js': 'export function Seed() {}\nSeed()' },
    /seed\.js:2 would run whenever the package is imported/,
  ],
  [{ 'dist/b.cjs': 'exports.B = 1' }, /b\.cjs is CommonJS\n {2}Compile to ES modules/],
  [
    { 'dist/b.js': `${USE}export class B extends Shop.C {}`, 'dist/c.js': `${USE}export class C extends Shop.B {}` },
    /[bc]\.js:2 fails to load: .* is needed before it has finished/,
  ],
  [
    {
      'dist/b.js': `${USE}globalThis.early = { text: 'b' }\nexport const B = Shop.C`,
      'dist/c.js': '\nexport const C = globalThis.early.text',
    },
    /c\.js:2 loads only on demand, and no order of imports will do: TypeError/,
  ],
  [
    {
      'dist/b.js': `${USE}globalThis.early = 1\nexport const B = Shop.C`,
      'dist/c.js': 'export const C = globalThis.early',
    },
    /Shop\.B in .*index\.js is of type number, but would be undefined/,
  ],
  [{ 'static/notes.md': 'mine' }, /notes\.md is not from typewerk build/],
]

test("what can't be static is refused by file and line, and nothing is written", async (t) => {
  for (const [files, reason] of REFUSED) {
    const dir = small(t, files)
    const state = () => [readdirSync(dir), contentsOf(join(dir, 'dist'))]
    const before = state()
    const { status, stderr } = await tryBuild(dir, ...STATIC)
    assert.match(stderr, reason)
    assert.deepEqual([status, state()], [1, before])
  }
})
