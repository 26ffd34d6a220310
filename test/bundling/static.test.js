import assert from 'node:assert/strict'
import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { CLI } from '../cli/support.js'
import { nodeJson, run, runOk, TSC } from '../support/process.js'
import { CHECKOUT, link, writeFiles, writeProject } from '../support/tree.js'
import { build, compile, contentsOf, userOf } from './build-support.js'
import { ANSWER, READS, SHOP, STATIC } from './static-support.js'

const node = async (cwd, ...args) => (await runOk(process.execPath, args, { cwd })).stdout.trim()
const evaluate = (cwd, code, ...flags) => node(cwd, ...flags, '--input-type=module', '-e', code)
const tryBuild = (cwd, ...args) => run(process.execPath, [CLI, 'build', 'dist', ...args], { cwd })

const MAKE = "import { Loader } from 'typewerk'\n"
const USE = "import { Shop } from './index.js'\n"
const small = (t, files) =>
  writeProject(t, {
    'package.json': { name: 'shop', type: 'module', exports: './dist/index.js' },
    'dist/index.js': `${MAKE}export const Shop = Loader.forPackage().setup()`,
    'dist/a.js': "export const A = 'a'",
    ...files,
  })

test('both copies of a library give the same values, maps and types, from whichever entry', async (t) => {
  const dir = writeProject(t, SHOP)
  await compile(dir)
  const { stdout } = await build(dir, ...STATIC)
  assert.match(stdout, /It lacks dist\/cli\.js.*\nIn static\/index\.js, the export loader is no loader/)
  assert.doesNotMatch(stdout, /package\.json/)
  for (const text of Object.values(contentsOf(join(dir, 'static'))))
    assert.doesNotMatch(text, /node:|process\.|from ['"]typewerk/)

  const user = userOf(t, dir, {
    'use.ts': `import { VERSION } from 'shop'\nimport { Record } from 'shop/record'
      export const kinds: string[] = [VERSION, Record.kind]
      // @ts-expect-error\nRecord.nope`,
  })
  for (const flags of [[], ['--conditions=module']]) {
    const main = `import 'shop/record'; import same, { Shop } from 'shop'; console.log(same === Shop && ${READS})`
    assert.equal(await evaluate(user, main, ...flags), ANSWER)
  }
  const inCopy = (code) => evaluate(user, code, '--conditions=module', '--enable-source-maps')
  await assert.rejects(
    inCopy("import { Shop } from 'shop'; new Shop.Billing.Invoice().fail()"),
    /shop\/src\/billing\/invoice\.ts:4:29/,
  )
  await assert.rejects(inCopy("import { loader } from 'shop'; loader.eagerLoad()"), /can't use loader\.eagerLoad/)
  await node(user, TSC, '--module', 'nodenext', '--customConditions', 'module', '--strict', '--noEmit', 'use.ts')
})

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

test('a later build replaces and deletes only what an earlier one wrote', async (t) => {
  const entry = { 'dist/index.js': `${MAKE}export const Shop = Loader.forPackage().setup()` }
  const dir = small(t, { 'dist/old/gone.js': 'export const Gone = 1' })
  for (const out of ['.', 'dist', 'dist/web']) assert.match((await tryBuild(dir, '--static', out)).stderr, /overlap/)
  await build(dir, ...STATIC)
  assert.match((await build(dir, ...STATIC)).stdout, /built already/)
  assert.match((await tryBuild(dir, '--static', 'other')).stderr, /built already, and the static copy is made from/)

  writeFiles(dir, { ...entry, 'dist/old': null, 'static/notes.md': 'mine', 'static/b.js': 'mine' })
  await build(dir, ...STATIC)
  const kept = contentsOf(join(dir, 'static'))
  assert.deepEqual([kept['notes.md'], kept['b.js'], existsSync(join(dir, 'static/old'))], ['mine', 'mine', false])

  writeFiles(dir, { ...entry, 'dist/b.js': 'export const B = 1' })
  assert.match((await tryBuild(dir, ...STATIC)).stderr, /static\/b\.js is not from typewerk build/)
  assert.deepEqual(contentsOf(join(dir, 'static')), kept)
})

test('it prints the fields that package.json lacks', async (t) => {
  const types = './dist/index.d.ts'
  const copy = (file) => ({ module: `./static/${file}`, workerd: `./static/${file}`, default: `./dist/${file}` })
  for (const [fields, lacking] of [
    [
      { main: 'dist/index.js', files: ['dist'] },
      { exports: copy('index.js'), files: ['dist', 'static'] },
    ],
    [
      {
        exports: {
          '.': { types, default: './dist/index.js' },
          './*': './dist/*.js',
          './package.json': './package.json',
        },
      },
      { exports: { '.': { types, ...copy('index.js') }, './*': copy('*.js'), './package.json': './package.json' } },
    ],
  ]) {
    const { stdout } = await build(small(t, { 'package.json': { name: 'shop', type: 'module', ...fields } }), ...STATIC)
    assert.equal(JSON.stringify(JSON.parse(`{${stdout.split('package.json:\n')[1]}}`)), JSON.stringify(lacking))
  }
})

test("the copy keeps the package's own side effects, and a #name that depends on the platform", async (t) => {
  const imports = { '#place': { browser: './dist/web.gen.js', default: './dist/node.gen.js' } }
  const dir = small(t, {
    'package.json': { name: 'shop', type: 'module', imports, sideEffects: ['./dist/a.js', '*.css'] },
    'dist/a.js': "export { default as A } from '#place'",
    'dist/web.gen.js': "export default 'web'",
    'dist/node.gen.js': "export default 'node'",
    'dist/look/main.css': '',
  })
  const { stdout } = await build(dir, ...STATIC)
  assert.match(stdout.replace(/\s/g, ''), /"sideEffects":\["\.\/dist\/a\.js","\*\.css","\.\/static\/a\.js"\]/)
  writeFiles(dir, { dist: null })
  const main = "import { Shop } from './static/index.js'; console.log(Shop.A)"
  assert.deepEqual([await evaluate(dir, main), await evaluate(dir, main, '--conditions=browser')], ['node', 'web'])
  assert.deepEqual(await nodeJson(dir, ['-p', "JSON.stringify(require('./static/package.json').sideEffects)"]), [
    './a.js',
    './look/main.css',
  ])
})

test('with generated types, a second tsc works, and the copy has the names and none of those files', async (t) => {
  const dir = writeProject(t, {})
  cpSync(join(CHECKOUT, 'fixtures/shop'), dir, { recursive: true })
  const { include: _, ...includingAll } = JSON.parse(readFileSync(join(dir, 'tsconfig.json'), 'utf8'))
  writeFiles(dir, { 'tsconfig.json': includingAll, 'logo.svg': '<svg/>' })
  link(dir, 'dist/logo.svg', join(dir, 'logo.svg'))
  for (const _ of ['first', 'second']) {
    await compile(dir)
    assert.match((await build(dir, ...STATIC)).stdout, /same 3 names.*\nIt has no declarations, since tsconfig\.json/)
  }
  const names = readdirSync(join(dir, 'static'))
  assert.deepEqual(names.sort(), ['billing', 'catalog', 'index.js', 'logo.svg', 'package.json', 'typewerk.gen'])
  const main = "import { Shop } from './static/index.js'; console.log(new Shop.Catalog.Book('', 100).price())"
  assert.equal(await evaluate(dir, main), '107')
})

test('an application that only reads names runs from its static copy', async (t) => {
  const dir = small(t, {
    'package.json': { type: 'module' },
    'dist/index.js': `${MAKE}export const App = new Loader().pushDir('dist/app').setup()`,
    'dist/app/greeting.js': "export const Greeting = 'hello'",
    'dist/main.js': "import { App } from './index.js'\nconsole.log(App[process.argv[2]], Object.keys(App))",
  })
  await build(dir, ...STATIC)
  writeFiles(dir, { dist: null, node_modules: null })
  assert.equal(await node(dir, 'static/main.js', 'Greeting'), "hello [ 'Greeting' ]")
})
