import assert from 'node:assert/strict'
import { readdirSync, readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { describe, test } from 'node:test'
import { CLI } from '../cli/support.js'
import { startServer } from '../reloading/support.js'
import { nodeJson, run, runOk, TSX } from '../support/process.js'
import { link, writeFiles, writeProject } from '../support/tree.js'
import { BUNDLERS, bundle } from './support.js'

const ran = (name) => `;((globalThis as any).runs ??= []).push('${name}')\n`
const project = (t, files) => writeProject(t, files, BUNDLERS)

/** Every way to shape a tree at once. `own` and `library` are how each package gets its loader options. */
const application = ({ own, library }) => ({
  'node_modules/@acme/shop-kit/package.json': { name: '@acme/shop-kit', type: 'module', exports: './lib/index.js' },
  'node_modules/@acme/shop-kit/lib/index.js': `import { Loader } from 'typewerk'\n${library}
    export const loader = Loader.forPackage(undefined, options).ignore('generators')
    export const ShopKit = loader.setup()`,
  'node_modules/@acme/shop-kit/lib/main.js': 'export const Main = "named like the bundle"',
  'node_modules/@acme/shop-kit/lib/generators/x.js': `import 'not-installed'`,
  'node_modules/@acme/shop-kit/lib/billing/tax-rate.js': 'export class TaxRate { static percent = 19 }',
  'src/config/shape.ts': `export const shape = (loader) =>
    loader.collapse(new URL('../app/booking/actions', import.meta.url)).ignore(new URL('../app/legacy', import.meta.url))`,
  'src/engine/paths.ts': `export const engine = new URL('./app', import.meta.url)`,
  'src/setup.ts': `import { Loader } from 'typewerk'\n${own}
    import { shape } from './config/shape.js'
    import { engine } from './engine/paths.js'
    export const loader = shape(new Loader({ nsfile: 'index', ...options }))
      .pushDir(new URL('./app', import.meta.url))
      .pushDir(new URL('./app/concerns', import.meta.url))
      .pushDir(engine)
      .pushDir('plugins', { namespace: 'Admin.Plugins' })
      .ignore('**/*.stories.ts').asModule('helpers/*').doNotEagerLoad('wrong.ts', 'fails.ts')
      .inflect({ 'html-parser': 'HTMLParser' })
    export const App = loader.setup()
    export const Jobs = new Loader({ name: 'Jobs', ...options }).pushDir(new URL('./jobs/app', import.meta.url)).setup()`,
  'src/app/base.ts': `${ran('base')}export class Base {}`,
  'src/app/user.ts': `import { App } from '../setup.js'\n${ran('user')}export class User extends App.Base {}`,
  'src/app/user.stories.ts': `import 'not-installed'`,
  'src/app/user/role.ts': 'export enum Role { Reader, Writer }',
  'src/app/legacy/old.ts': `import 'not-installed'`,
  'src/app/html-parser.ts': 'export class HTMLParser {}',
  'src/app/booking/actions/create.ts': 'export default "create"',
  'src/app/button/index.ts': 'export class Button {}',
  'src/app/concerns/geo.ts': 'export const Geo = "geo"',
  'src/app/helpers/text.ts': 'export const shout = () => "HI"',
  'src/app/old-style.cjs': 'module.exports = { old: true }',
  'src/app/ω/à.ts': 'export const À = "accent"',
  'src/app/wrong.ts': 'export class Other {}',
  'src/app/fails.ts': `${ran('fails')}throw new Error('boom')\nexport class Fails {}`,
  'src/engine/app/base.ts': 'throw new Error("shadowed")\nexport {}',
  'src/engine/app/invoice.ts': 'export const Invoice = "engine"',
  'src/jobs/app/sweep.ts': 'export const Sweep = "job"',
  'plugins/audit.ts': 'export const Audit = "audit"',
  'src/main.ts': `import { NameError } from 'typewerk'
    import { loader as kit, ShopKit } from '@acme/shop-kit'
    import { App, Jobs, loader } from './setup.js'
    const failure = (read) => { try { read() } catch (error) { return error } }
    const before = [...((globalThis as any).runs ?? [])]
    const inherits = new App.User() instanceof App.Base
    const loadFile = loader.loadFile(new URL('./app/concerns/geo.js', import.meta.url))
    loader.eagerLoad()
    const wrong = failure(() => App.Wrong)
    console.log(JSON.stringify({
      before, inherits, loadFile,
      cpaths: [...new Set(Object.values(loader.allExpectedCpaths()))].sort().join(' '),
      values: [App.User.Role.Writer, App.Booking.Create, App.Helpers.Text.shout(), App.OldStyle, App.Ω.À, App.Invoice, App.Admin.Plugins.Audit, Jobs.Sweep],
      classes: [typeof App.HTMLParser, typeof App.Button],
      library: [kit.name, kit.tag, Object.keys(ShopKit), ShopKit.Billing.TaxRate.percent],
      wrong: [wrong instanceof NameError, wrong.message.replace(/file \\S*(app.wrong)/, 'file $1').split('\\n').slice(0, 2)],
      fails: [failure(() => App.Fails).message, failure(() => App.Fails).message],
      runs: (globalThis as any).runs,
    }))`,
})

const EXPECTED = {
  before: [],
  inherits: true,
  loadFile: 'geo',
  cpaths:
    ' Admin.Plugins Admin.Plugins.Audit Base Booking Booking.Create Button Fails Geo HTMLParser Helpers Helpers.Text' +
    ' Invoice OldStyle User User.Role Wrong Ω Ω.À',
  values: [1, 'create', 'HI', { old: true }, 'accent', 'engine', 'audit', 'job'],
  classes: ['function', 'function'],
  library: ['ShopKit', '@acme/shop-kit', ['Billing', 'Main'], 19],
  wrong: [true, ["expected file app/wrong.ts to export Wrong (App.Wrong), but it doesn't", '  It exports: Other']],
  fails: ['boom', 'boom'],
  runs: ['user', 'base', 'fails'],
}

const PLAIN = { own: 'const options = {}', library: 'const options = {}' }

async function withManifests(t) {
  const using = (name) => `import manifest from './${name}.manifest.gen.js'\nconst options = { manifest }`
  const dir = project(t, application({ own: using('app'), library: using('shop-kit') }))
  await runOk(process.execPath, [CLI, 'manifest', 'node_modules/@acme/shop-kit/lib/index.js'], { cwd: dir })
  await runOk(process.execPath, [CLI, 'manifest', 'src/setup.ts', '--out', 'src/app.manifest.gen.ts'], { cwd: dir })
  return dir
}

test('unbundled, the application gives the same with and without its manifests', async (t) => {
  for (const dir of [project(t, application(PLAIN)), await withManifests(t)])
    assert.deepEqual(await nodeJson(dir, [...TSX, 'src/main.ts']), EXPECTED)
})

for (const bundler of BUNDLERS) {
  describe(`a bundle made by ${bundler}`, () => {
    test('has the same tree with the plugin, and holds no compiler or watcher', async (t) => {
      const dir = project(t, application(PLAIN))
      const deployed = await bundle(t, dir, bundler, { plugin: {} })
      rmSync(dir, { recursive: true })
      assert.deepEqual(await nodeJson(deployed, ['main.mjs']), EXPECTED)
      assert.deepEqual(readdirSync(deployed).sort(), ['main.mjs', 'package.json'])
      const code = readFileSync(join(deployed, 'main.mjs'), 'utf8')
      // A string from each of oxc, the lexer and chokidar, and the place where it was built.
      for (const trace of [
        'NAPI_RS_NATIVE_LIBRARY_PATH',
        'Unexpected closing brace',
        'awaitWriteFinish.stabilityThreshold',
        dir,
      ])
        assert.ok(!code.includes(trace), trace)
    })

    test('has the same tree with written manifests', async (t) => {
      const dir = await withManifests(t)
      const deployed = await bundle(t, dir, bundler, {})
      rmSync(dir, { recursive: true })
      assert.deepEqual(await nodeJson(deployed, ['main.mjs']), EXPECTED)
    })

    test('evaluates at preload what needs top-level await, in an order that works', async (t) => {
      const dir = project(t, {
        'src/db.ts': `${ran('db')}export const db = await Promise.resolve('open')`,
        'src/setup.ts': `import { Loader } from 'typewerk'
          export const loader = new Loader().pushDir(new URL('./app', import.meta.url)).enableReloading()
          export const App = loader.setup()`,
        'src/app/admin.ts': `import { db } from '../db.js'\nimport { App } from '../setup.js'
          export class Admin { static db = db; static parent = App.Record }`,
        'src/app/record.ts': `import { db } from '../db.js'\nimport { App } from '../setup.js'
          export class Record { static db = db; admin = () => App.Admin }`,
        'src/app/plain.ts': `${ran('plain')}export class Plain {}`,
        'src/main.ts': `import { App, loader } from './setup.js'
          let early
          try { App.Admin } catch (error) { early = [error.name, error.message.split('\\n')[1].trim()] }
          await loader.preload(new URL('./db.js', import.meta.url))
          console.log(JSON.stringify([early, App.Admin.parent.db, (globalThis as any).runs, loader.reloadingEnabled]))`,
      })
      assert.deepEqual(await nodeJson(await bundle(t, dir, bundler, { plugin: {} }), ['main.mjs']), [
        ['AsyncModuleError', 'In a bundle, call await loader.preload() before the first read'],
        'open',
        ['db'],
        false,
      ])
    })

    test('says what to do if it has no manifest', async (t) => {
      const dir = project(t, {
        'src/user.ts': 'export class User {}',
        'src/main.ts': `import { Loader } from 'typewerk'\nLoader.forPackage().setup()`,
      })
      const { status, stderr } = await run(process.execPath, ['main.mjs'], { cwd: await bundle(t, dir, bundler, {}) })
      assert.equal(status, 1)
      assert.match(stderr, /TypewerkError\]?: .* the loader has no manifest\n {2}To bundle the files, add the plugin/m)
    })
  })
}

const SMALL = {
  'src/app/user.ts': 'export const User = "bundled"',
  'src/main.ts': `import { Loader } from 'typewerk'
    console.log(JSON.stringify(new Loader().pushDir(new URL('./app', import.meta.url)).setup().User))`,
}

test('a bundle that leaves Typewerk external works with the plugin, and says what to do without', async (t) => {
  const deploy = async (plugin) => {
    const dir = project(t, SMALL)
    const deployed = await bundle(t, dir, 'esbuild', { plugin, external: ['typewerk'] })
    link(deployed, 'node_modules', join(dir, 'node_modules'))
    return run(process.execPath, ['main.mjs'], { cwd: deployed })
  }
  assert.equal((await deploy({})).stdout, '"bundled"\n')
  assert.match((await deploy(undefined)).stderr, /app does not exist.*\n.*\n {2}If this is a bundle, add the plugin/)
})

test('a library that is published as a bundle works for its users, their commands and their bundles', async (t) => {
  const library = project(t, {
    'src/part.ts': 'export const Part = "part"',
    'src/main.ts': `import { Loader } from 'typewerk'\nexport const Kit = Loader.forPackage().setup()`,
  })
  const dir = project(t, {
    ...SMALL,
    'src/app/user.ts': `import { Kit } from 'kit'\nexport const User = Kit.Part`,
    'node_modules/kit/package.json': { name: 'kit', exports: './main.mjs' },
  })
  const publish = async (plugin) => {
    const built = await bundle(t, library, 'esbuild', { plugin, external: ['typewerk'] })
    writeFiles(dir, { 'node_modules/kit/main.mjs': readFileSync(join(built, 'main.mjs')) })
  }
  await publish(undefined)
  const { stderr } = await run(process.execPath, [...TSX, 'src/main.ts'], { cwd: dir })
  assert.match(stderr, /TYPEWERK_EMPTY_PACKAGE.*If that is a bundle, add the plugin/)

  await publish({})
  assert.equal(await nodeJson(dir, [...TSX, 'src/main.ts']), 'part')
  writeFiles(dir, { 'src/main.ts': `import { Kit } from 'kit'\nKit.Part.length\n${SMALL['src/main.ts']}` })
  assert.equal(await nodeJson(await bundle(t, dir, 'esbuild', { plugin: {} }), ['main.mjs']), 'part')
})

test("esbuild's rebuild takes in a new file", async (t) => {
  const dir = project(t, {
    ...SMALL,
    'build.mjs': `import { writeFileSync } from 'node:fs'
      import { context } from 'esbuild'
      import typewerk from 'typewerk/esbuild'
      const options = { entryPoints: ['src/main.ts'], bundle: true, platform: 'node', format: 'esm', write: false }
      const builder = await context({ ...options, plugins: [typewerk()] })
      const hasPost = async () => (await builder.rebuild()).outputFiles[0].text.includes('a new post')
      const before = await hasPost()
      writeFileSync('src/app/post.ts', 'export const Post = "a new post"')
      console.log(JSON.stringify([before, await hasPost()]))
      await builder.dispose()`,
  })
  assert.deepEqual(await nodeJson(dir, ['build.mjs']), [false, true])
})

test('a bundle in CommonJS form works, with a root that holds its setup module', async (t) => {
  const dir = project(t, {
    'package.json': {},
    'src/user.ts': 'export const User = "bundled"',
    'src/main.ts': `import { Loader } from 'typewerk'
      const loader = new Loader().pushDir(__dirname).ignore('*.draft.ts')
      const App = loader.setup()
      loader.eagerLoad()
      console.log(JSON.stringify(App.User))`,
  })
  assert.equal(await nodeJson(await bundle(t, dir, 'esbuild', { plugin: {}, format: 'cjs' }), ['main.cjs']), 'bundled')
})

test('with manifest: false, a bundle loads JavaScript from disk', async (t) => {
  const dir = project(t, { 'src/main.ts': SMALL['src/main.ts'].replace('Loader()', 'Loader({ manifest: false })') })
  const deployed = await bundle(t, dir, 'esbuild', { plugin: {} })
  writeFiles(deployed, { 'app/user.js': 'export const User = "from disk"' })
  assert.equal(await nodeJson(deployed, ['main.mjs']), 'from disk')
})

test('a loader that one module makes and another sets up is found through target', async (t) => {
  const dir = project(t, {
    'lib/make.ts': `import { Loader as L } from 'typewerk'\nexport const make = () => new L()`,
    'src/app/user.ts': SMALL['src/app/user.ts'],
    'src/boot.ts': `import { make } from '../lib/make.js'
      console.log(JSON.stringify(make().pushDir(new URL('./app', import.meta.url)).setup().User))`,
  })
  const build = (plugin) => bundle(t, dir, 'esbuild', { entry: 'src/boot.ts', plugin })
  await assert.rejects(build({}), /make\.ts.*typewerk\(\{ target: /s)
  assert.equal(await nodeJson(await build({ target: 'src/boot.ts' }), ['main.mjs']), 'bundled')
})

test('a name that cannot work fails the build', async (t) => {
  const dir = project(t, { ...SMALL, 'src/app/admin/404.ts': '' })
  await assert.rejects(bundle(t, dir, 'esbuild', { plugin: {} }), /404\.ts gives the name '404'/)
})

test('a root that the manifest lacks is an error, not an empty namespace', async (t) => {
  const dir = project(t, {
    ...SMALL,
    'src/main.ts': SMALL['src/main.ts'].replace(`'./app'`, `process.env.ROOT ?? './app'`),
  })
  const cwd = await bundle(t, dir, 'esbuild', { plugin: {} })
  const { stderr } = await run(process.execPath, ['main.mjs'], { cwd, env: { ROOT: './extra' } })
  assert.match(stderr, /extra is not in the manifest, which has app\n/)
})

for (const bundler of BUNDLERS) {
  test(`an app with Express, bundled by ${bundler} in ES form, can require Node's own modules`, async (t) => {
    const files = {
      'src/main.ts': `import express from 'express'
        import { Loader } from 'typewerk'
        const App = new Loader().pushDir(new URL('./app', import.meta.url)).setup()
        const server = express().get('/', App.Home)
          .listen(0, '127.0.0.1', () => console.log('http://127.0.0.1:' + server.address().port))`,
      'src/app/home.ts': "export const Home = (_request, response) => response.send('home')",
    }
    const cwd = await bundle(t, writeProject(t, files, [...BUNDLERS, 'express']), bundler, { plugin: {} })
    const { url } = await startServer(t, cwd, ['main.mjs'])
    assert.equal(await (await fetch(url)).text(), 'home')
  })
}
