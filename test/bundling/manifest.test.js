import assert from 'node:assert/strict'
import { cpSync, existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { pathToFileURL } from 'node:url'
import { noisy, typewerk } from '../cli/support.js'
import { newLoader } from '../support/loader.js'
import { nodeJson, runOk, TSC, TSX } from '../support/process.js'
import { CHECKOUT, link, writeFiles, writeProject, writeTree } from '../support/tree.js'
import { bundle } from './support.js'

const PROJECT = {
  'src/app.ts': `import { Loader } from 'typewerk'
    import manifest from './app.manifest.gen.js'
    export const loader = new Loader({ manifest }).pushDir(new URL('./app', import.meta.url))
    if (process.env.DEV) loader.enableReloading()
    export const App = loader.setup()`,
  'src/app/user.ts': noisy('User'),
  'src/main.ts': `import { App } from './app.js'
    import { User } from './app/user.js'
    console.log(JSON.stringify([Object.keys(App), App.User === User]))`,
}

test('the command writes beside the setup module, which may import it already, and evaluates no managed file', async (t) => {
  const dir = writeProject(t, PROJECT)
  assert.deepEqual(await typewerk(dir, 'manifest'), {
    status: 0,
    stdout: 'Wrote src/app.manifest.gen.ts (1 file)\n',
    stderr: '',
  })
  assert.ok(!readFileSync(join(dir, 'src/app.manifest.gen.ts'), 'utf8').includes(dir))
})

test('--check fails for a missing or stale manifest, and writes nothing', async (t) => {
  const dir = writeProject(t, PROJECT)
  const check = async () => Object.values(await typewerk(dir, 'manifest', '--check')).join(' ')
  assert.match(await check(), /^1 .*app\.manifest\.gen\.ts is missing\n {2}Run typewerk manifest/)
  assert.equal(existsSync(join(dir, 'src/app.manifest.gen.ts')), false)
  await typewerk(dir, 'manifest')
  assert.match(await check(), /^0 .* is up to date/)
  writeFiles(dir, { 'src/app/post.ts': noisy('Post') })
  assert.match(await check(), /^1 .* is out of date/)
})

test("--out never replaces a user's file", async (t) => {
  const dir = writeProject(t, PROJECT)
  assert.equal((await typewerk(dir, 'manifest', '--out', 'src/main.ts')).status, 1)
  assert.equal(readFileSync(join(dir, 'src/main.ts'), 'utf8'), PROJECT['src/main.ts'])
  assert.equal((await typewerk(dir, 'manifest', '--out', 'package.json')).status, 2)
})

test('outside a bundle it replaces listings, also after tsc, but not while reloading is on', async (t) => {
  const compilerOptions = {
    module: 'nodenext',
    strict: true,
    declaration: true,
    rootDir: 'src',
    outDir: 'dist',
    types: ['node'],
  }
  const dir = writeProject(t, { ...PROJECT, 'tsconfig.json': { compilerOptions } }, ['@types/node'])
  await typewerk(dir, 'manifest')
  writeFiles(dir, { 'src/app/post.ts': noisy('Post') })
  await runOk(process.execPath, [TSC], { cwd: dir })
  for (const args of [[...TSX, 'src/main.ts'], ['dist/main.js']]) {
    assert.deepEqual(await nodeJson(dir, args), [['User'], true])
    assert.deepEqual(await nodeJson(dir, args, { env: { DEV: '1' } }), [['Post', 'User'], true])
  }
})

test('a directory needs no configuration, and its manifest needs no pushDir', async (t) => {
  const dir = writeProject(
    t,
    {
      'package.json': {},
      'lib/admin/user.js': 'exports.User = "user"',
      'main.js': `const { Loader } = require('typewerk')
        console.log(JSON.stringify(new Loader({ manifest: require('./lib/app.manifest.gen.js') }).setup().Admin.User))`,
    },
    ['esbuild'],
  )
  await typewerk(dir, 'manifest', 'lib')
  assert.equal(await nodeJson(dir, ['main.js']), 'user')
  assert.equal(await nodeJson(await bundle(t, dir, 'esbuild', { entry: 'main.js' }), ['main.mjs']), 'user')
})

test('file names stay text', async (t) => {
  const name = `it's "\${odd}" \u2028`
  const dir = writeProject(t, {
    [`src/app/${name}/user.ts`]: 'export class User {}',
    'src/app.ts': PROJECT['src/app.ts']
      .replace('.pushDir', `.collapse('it*').pushDir`)
      .replace(`'it*'`, JSON.stringify(name)),
    'src/main.ts': `import { App } from './app.js'\nconsole.log(JSON.stringify(App.User.name))`,
  })
  assert.equal((await typewerk(dir, 'manifest')).status, 0)
  assert.equal(await nodeJson(dir, [...TSX, 'src/main.ts']), 'User')
})

test('a manifest of format 1, as first released, still works on disk and in a bundle', async (t) => {
  const dir = writeProject(t, {}, ['esbuild'])
  cpSync(join(CHECKOUT, 'fixtures/manifest-format-1'), dir, { recursive: true })
  const expected = [['Db', 'Parts', 'Text', 'User'], 'open', 'bolt', 'HI', 'user']
  assert.deepEqual(await nodeJson(dir, ['main.js']), expected)
  assert.deepEqual(await nodeJson(await bundle(t, dir, 'esbuild', { entry: 'main.js' }), ['main.mjs']), expected)
})

test('an unknown format, or something else altogether, gets a clear error', (t) => {
  const code = 'TYPEWERK_INVALID_MANIFEST'
  assert.throws(() => newLoader(t, { manifest: { format: 2 } }), {
    code,
    message: /has format 2.*\n {2}Upgrade Typewerk/,
  })
  for (const manifest of ['./manifest.js', null, {}, { format: 1 }])
    assert.throws(() => newLoader(t, { manifest }), { code, message: /is not a manifest/ })
})

test('outside a bundle too, a root that the manifest lacks is an error', async (t) => {
  const dir = writeTree(t, { 'app/user.js': 'export class User {}', 'extra/': '' })
  await typewerk(dir, 'manifest', 'app')
  const manifest = await import(pathToFileURL(join(dir, 'app/app.manifest.gen.js')))
  link(dir, 'current', dir)
  const loader = newLoader(t, { manifest }).pushDir(join(dir, 'current/app'))
  assert.equal(loader.setup().User.name, 'User')
  loader.unload()
  assert.throws(() => loader.pushDir(join(dir, 'extra')).setup(), { code: 'TYPEWERK_STALE_MANIFEST' })
})
