import assert from 'node:assert/strict'
import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { nodeJson, TSC } from '../support/process.js'
import { CHECKOUT, link, writeFiles, writeProject } from '../support/tree.js'
import { build, compile, contentsOf, userOf } from './build-support.js'
import { ANSWER, evaluate, MAKE, node, READS, SHOP, STATIC, small, tryBuild } from './static-support.js'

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
