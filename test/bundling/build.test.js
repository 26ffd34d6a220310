import assert from 'node:assert/strict'
import { chmodSync, cpSync, statSync } from 'node:fs'
import { basename, join } from 'node:path'
import { test } from 'node:test'
import { CLI } from '../cli/support.js'
import { startServer } from '../reloading/support.js'
import { nodeJson, run, runOk, TSC, TSX } from '../support/process.js'
import { pack } from '../support/tarball.js'
import { CHECKOUT, writeFiles, writeProject, writeTree } from '../support/tree.js'
import { build, built, CONSUMER, compile, contentsOf, EXPECTED, library, TSCONFIG, userOf } from './build-support.js'

const node = async (cwd, ...args) => (await runOk(process.execPath, args, { cwd })).stdout

for (const type of ['module', 'commonjs']) {
  test(`a built library (${type}) works with no Typewerk, stays lazy, and keeps its maps and its types`, async (t) => {
    const dir = await built(t, library(type))
    const user = userOf(t, dir, {
      'main.js': CONSUMER,
      'main.cjs':
        "const { Shop } = require('shop'); console.log(Shop.Text.named.name); new Shop.Billing.TaxRate().fail()",
      'all.js': "import { loader } from 'shop'; loader.stub('Broken', 1); loader.eagerLoad()",
      'use.ts':
        "import { loader, NameError, Shop } from 'shop'\nloader.isLoaded(Shop.Any), new NameError('', { cpath: '', constantName: '' })\n// @ts-expect-error\nloader.nope()",
    })
    for (const flags of [[], TSX]) assert.equal(await node(user, ...flags, 'main.js'), EXPECTED)
    assert.equal(await node(user, 'all.js'), 'evaluated unread\n')
    const { stdout, stderr } = await run(process.execPath, ['--enable-source-maps', 'main.cjs'], { cwd: user })
    assert.deepEqual([stdout, /taxRate\.ts:3:29/.test(stderr)], ['named\n', true], stderr)
    await node(user, TSC, '--module', 'nodenext', '--strict', '--noEmit', '--skipLibCheck', 'false', 'use.ts')
  })
}

test('a column that the build has moved maps to the same place, also in an inline map', async (t) => {
  for (const maps of [{ sourceMap: true }, { sourceMap: false, inlineSourceMap: true }]) {
    const tsconfig = { ...TSCONFIG, compilerOptions: { ...TSCONFIG.compilerOptions, ...maps } }
    const dir = await built(t, {
      ...library('module'),
      'tsconfig.json': tsconfig,
      'main.js': "import { Shop } from 'shop'; Shop.Broken",
    })
    assert.match(
      (await run(process.execPath, ['--enable-source-maps', 'main.js'], { cwd: dir })).stderr,
      /broken\.ts:1:28/,
    )
  }
})

test('a second build changes nothing, and one after tsc gives the same', async (t) => {
  const dir = await built(t, library('module'))
  const first = contentsOf(join(dir, 'dist'))
  assert.match((await build(dir)).stdout, /built already/)
  assert.deepEqual(contentsOf(join(dir, 'dist')), first)
  await compile(dir)
  await build(dir)
  assert.deepEqual(contentsOf(join(dir, 'dist')), first)
  writeFiles(dir, { 'dist/new.js': 'export const New = 1' })
  assert.match(
    (await run(process.execPath, [CLI, 'build', 'dist'], { cwd: dir })).stderr,
    /earlier build.*\n {2}Delete/,
  )
})

const REFUSED = [
  [{ 'dist/a.js': 'export const B = 1' }, /expected file .*a\.js to export A \(Shop\.A\).*\n {2}It exports: B/],
  [{ 'dist/404.js': 'export default 1' }, /404\.js gives the name '404'/],
  [{ 'dist/a.js': 'export const A = {{' }, /a\.js:1:19/],
  [{ 'dist/a.js': "export { B as A } from './b'" }, /a\.js imports \.\/b, which Node can't load/],
  [{ 'dist/a.js': "export { default } from '../package.json'" }, /with no attribute/],
  [{ 'dist/a.js': "import 'typewerk/register'; export default 1" }, /imports typewerk\/register/],
  [{ 'dist/a.ts': 'export const A = 1' }, /a\.ts is not compiled/],
  [
    { 'dist/index.js': "import { Loader } from 'typewerk'; Loader.forPackage().enableReloading().setup()" },
    /has reloading on/,
  ],
  [
    { 'dist/index.js': "import { Loader } from 'typewerk'; new Loader().pushDir('src').setup()", 'src/': '' },
    /the root .*src is outside/,
  ],
  [{ 'dist/index.js': 'export {}' }, /no compiled file in .* imports typewerk/],
]

test("what can't work is refused with the reason, and the directory stays as it was", async (t) => {
  for (const [files, reason] of REFUSED) {
    const dir = writeProject(t, {
      'package.json': { name: 'shop', type: 'module' },
      'dist/index.js': "import { Loader } from 'typewerk'\nexport const Shop = Loader.forPackage().setup()",
      'dist/b.js': 'export const B = Number(1)',
      ...files,
    })
    const before = contentsOf(join(dir, 'dist'))
    const { status, stderr } = await run(process.execPath, [CLI, 'build', 'dist'], { cwd: dir })
    assert.match(stderr, reason)
    assert.deepEqual([status, contentsOf(join(dir, 'dist'))], [1, before])
  }
})

const ENTRY = "import { Loader } from 'typewerk'\nexport const Shop = Loader.forPackage().setup()"
const tryBuild = (cwd, directory) => run(process.execPath, [CLI, 'build', directory], { cwd })

test("hand-written sources are refused, and a compiler's output is known by its tsconfig or its source", async (t) => {
  const dir = writeProject(t, {
    'package.json': { name: 'shop', type: 'module' },
    'tsconfig.build.json': { compilerOptions: { outDir: 'configured' }, include: ['elsewhere'] },
    'src/index.js': ENTRY,
    'src/build/main.js': ENTRY,
    'lib/main.js': ENTRY,
    'configured/main.js': ENTRY,
    'twin/index.js': ENTRY,
  })
  for (const directory of ['.', 'src', 'src/build', 'lib']) {
    const { status, stderr } = await tryBuild(dir, directory)
    assert.match(stderr, /(?:is a project|written by hand).*\n {2}build rewrites files in place/)
    assert.equal(status, 1)
  }
  for (const directory of ['src', 'lib'])
    assert.deepEqual([...new Set(Object.values(contentsOf(join(dir, directory))))], [ENTRY])
  for (const directory of ['configured', 'twin']) assert.match((await tryBuild(dir, directory)).stdout, /^Built/)
})

test("a user's file with typewerk.gen in its name is neither deleted nor replaced", async (t) => {
  const mine = { 'typewerk.general.md': 'mine', 'a.typewerk.gen.js': '// mine', 'typewerk.gen.types/notes.md': 'mine' }
  const dir = writeProject(t, { 'dist/index.js': ENTRY, 'dist/typewerk.gen.txt': 'mine' })
  writeFiles(join(dir, 'dist'), mine)
  assert.match((await tryBuild(dir, 'dist')).stderr, /typewerk\.gen\.txt is not from typewerk build/)
  writeFiles(dir, { 'dist/typewerk.gen.txt': null })
  await build(dir)
  for (const [name, text] of Object.entries(mine)) assert.equal(contentsOf(join(dir, 'dist'))[join(name)], text)
})

test('output whose source is gone is refused, with source maps or without', async (t) => {
  for (const sourceMap of [true, false]) {
    const dir = writeProject(t, {
      'tsconfig.json': {
        ...TSCONFIG,
        compilerOptions: { ...TSCONFIG.compilerOptions, rootDir: 'code', sourceMap },
        include: ['code'],
      },
      'code/index.ts': ENTRY,
      'code/old.ts': 'export const Old = 1',
      'dist/vendor.gen.js': 'export {}',
    })
    await compile(dir)
    writeFiles(dir, { 'code/old.ts': null })
    assert.match((await tryBuild(dir, 'dist')).stderr, /the source of \S*old\.js is gone\n {2}Delete/)
    writeFiles(dir, { 'dist/old.js': null })
    await build(dir)
  }
})

test("a built library tells its user's onLoad of a file that another imports", async (t) => {
  const dir = writeProject(t, {
    'dist/index.js': "import { Loader } from 'typewerk'\nexport const loader = Loader.forPackage()\nloader.setup()",
    'dist/cart.js': "import { Price } from './price.js'\nexport const Cart = Price",
    'dist/price.js': 'export const Price = 1',
    'main.js': "import { loader } from './dist/index.js'\nloader.onLoad((cpath) => console.log(cpath)).root.Cart",
  })
  await build(dir)
  assert.equal(await node(dir, 'main.js'), 'Cart\nPrice\n')
})

test('a full disk changes no file, and a command stays executable', {
  skip: process.platform === 'win32',
}, async (t) => {
  const dir = writeProject(t, {
    'package.json': { name: 'shop', type: 'module' },
    'dist/index.js': "import { Loader } from 'typewerk'\nexport const Shop = Loader.forPackage().setup()",
    'dist/old.typewerk.gen.mjs': '// Generated by typewerk build. Do not edit.',
    'dist/b.js': 'export const B = Number(1)',
  })
  chmodSync(join(dir, 'dist/index.js'), 0o755)
  const before = contentsOf(join(dir, 'dist'))
  const limited = ['-c', 'ulimit -f 16 && exec "$@"', 'sh', process.execPath, CLI, 'build', 'dist']
  assert.match((await run('sh', limited, { cwd: dir })).stderr, /can't write .*core\.typewerk\.gen\.mjs: EFBIG/)
  assert.deepEqual(contentsOf(join(dir, 'dist')), before)
  await build(dir)
  const after = contentsOf(join(dir, 'dist'))
  assert.notEqual(after['index.js'], before['index.js'])
  assert.equal(after['old.typewerk.gen.mjs'], undefined)
  assert.equal(statSync(join(dir, 'dist/index.js')).mode & 0o777, 0o755)
})

test('a built application has its Reloader, its hooks and its top-level awaits', async (t) => {
  const dir = await built(t, {
    'tsconfig.json': TSCONFIG,
    'src/app.ts': `import { Loader } from 'typewerk'
      export const loader = new Loader().pushDir(new URL('./app', import.meta.url))
      if (process.env.NODE_ENV !== 'production') loader.enableReloading()
      export const App = loader.setup()`,
    'src/app/db.ts': 'export const Db = await Promise.resolve("rows")',
    'src/app/page.ts': "import { App } from '../app.js'\nexport const Page = await App.Db",
    'src/server.ts': `import { createServer } from 'node:http'
      import { Reloader } from 'typewerk'
      import { App, loader } from './app.js'
      let trace = ''
      try { App.Db } catch (error) { trace += error.code }
      await loader.preload()
      const reloader = new Reloader(loader).toPrepare(() => (trace += ' prepared '))
      await reloader.watch()
      const server = createServer(reloader.handler((_, response) => response.end(trace + App.Page)))
      server.listen(0, '127.0.0.1', () => console.log('http://127.0.0.1:' + server.address().port))`,
  })
  const deployed = writeTree(t)
  cpSync(join(dir, 'dist'), join(deployed, 'dist'), { recursive: true })
  const { url } = await startServer(t, deployed, ['dist/server.js'])
  assert.equal(await (await fetch(url)).text(), 'TYPEWERK_ASYNC_MODULE prepared rows')
})

test("an application's eagerLoadAll covers a library, built or not, and runs none of its commands", async (t) => {
  const files = {
    ...library('module'),
    'src/broken.ts': 'export const Broken = 1',
    'src/x.draft.ts': 'export const XDraft = 1',
  }
  const main = (from) => ({ 'main.js': `import { Loader } from 'typewerk'; import '${from}'; Loader.eagerLoadAll()` })
  const dir = writeProject(t, { ...files, ...main('./src/index.ts') })
  assert.equal(await node(dir, CLI, 'run', 'main.js'), 'evaluated unread\n')
  writeFiles(dir, main('shop'))
  for (const step of [compile, build]) {
    await step(dir)
    assert.equal(await node(dir, 'main.js'), 'evaluated unread\n')
  }
})

test('fixtures/shop, built, passes publint and arethetypeswrong', async (t) => {
  const dir = writeProject(t, {})
  cpSync(join(CHECKOUT, 'fixtures/shop'), dir, { recursive: true })
  await compile(dir)
  await build(dir, '--static', 'static')
  const tarball = await pack(dir)
  await runOk(join(CHECKOUT, 'node_modules/.bin/publint'), ['run', '--strict', tarball])
  await runOk(join(CHECKOUT, 'node_modules/.bin/attw'), [tarball, '--profile', 'esm-only'])
})

test('every entry exports the same names', async () => {
  const namesOf = async (file) =>
    Object.keys(await import(join(CHECKOUT, 'dist', file))).filter((name) => name !== 'withManifest')
  const names = await namesOf('whole.js')
  assert.equal(names.length, 15)
  for (const file of ['index.js', 'copy.mjs']) assert.deepEqual(await namesOf(file), names)
})

test('compiled code loads the runtime alone, also with a Reloader and for every kind of lookup', async (t) => {
  const dir = writeProject(t, {
    'app/a.js': 'export const A = 1',
    'app/b.cjs': 'exports.B = 1',
    'main.js': `import { Session } from 'node:inspector'
      import { Loader, Reloader } from 'typewerk'
      const session = new Session(), urls = []
      session.connect()
      session.on('Debugger.scriptParsed', ({ params }) => params.url.includes('/dist/') && urls.push(params.url)).post('Debugger.enable')
      const loader = new Loader().pushDir('app')
      loader.setup(), loader.eagerLoad()
      loader.constantize('A'), loader.isLoaded('B'), loader.dirs(), loader.allExpectedCpaths(), loader.stub('A', 2)()
      await new Reloader(loader).toRun(() => {}).wrap(() => {})
      console.log(JSON.stringify(urls))`,
  })
  const urls = await nodeJson(dir, ['main.js'])
  assert.deepEqual(urls.map((url) => basename(url)).sort(), ['index.js', 'typewerk-runtime.js'])
})
