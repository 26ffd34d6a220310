import assert from 'node:assert/strict'
import {
  chmodSync,
  chownSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { nodeJson } from '../support/process.js'
import { CHECKOUT, writeFiles, writeProject } from '../support/tree.js'

const MAIN = `import { createRequire } from 'node:module'
  import { Loader } from 'typewerk'
  const App = new Loader().pushDir('app').setup()
  const values = Object.values(App)
  const compiled = Object.keys(createRequire(import.meta.url).cache).some((file) => file.includes('@oxc-parser'))
  console.log(JSON.stringify({ values, compiled }))`

function project(t, files = { 'app/size.ts': 'export const Size: number = 1' }) {
  const dir = writeProject(t, { 'main.js': MAIN, 'tmp/': '', ...files })
  const cache = join(dir, `tmp/typewerk-cache-${process.getuid()}`)
  return {
    dir,
    cache,
    boot: (env) => nodeJson(dir, ['main.js'], { env: { TMPDIR: join(dir, 'tmp'), TYPEWERK_CACHE_DIR: '', ...env } }),
    entries: () =>
      readdirSync(cache, { recursive: true })
        .map((name) => join(cache, name))
        .filter((path) => statSync(path).isFile()),
  }
}

const COMPILED = { values: [1], compiled: true }
const CACHED = { values: [1], compiled: false }

test('a second process does not load the compiler, and only the user can read the cache', async (t) => {
  const { boot, cache, entries } = project(t)
  assert.deepEqual([await boot(), await boot()], [COMPILED, CACHED])
  assert.deepEqual(
    [cache, ...entries()].map((path) => statSync(path).mode & 0o777),
    [0o700, 0o600],
  )
})

test('the key is the content, whatever the size and the timestamp', async (t) => {
  const { boot, dir } = project(t)
  const save = (size) => {
    writeFiles(dir, { 'app/size.ts': `export const Size: number = ${size}` })
    utimesSync(join(dir, 'app/size.ts'), 1, 1)
    return boot()
  }
  assert.deepEqual([await save(1), await save(2), await save(1)], [COMPILED, { values: [2], compiled: true }, CACHED])
})

test('compiler options are part of the key', async (t) => {
  const { boot, dir } = project(t, { 'app/fields.ts': 'export const Fields = Object.keys(new (class { a?: 1 })())' })
  for (const useDefineForClassFields of [true, false]) {
    writeFiles(dir, { 'tsconfig.json': { compilerOptions: { useDefineForClassFields } } })
    assert.deepEqual((await boot()).values, [useDefineForClassFields ? ['a'] : []])
  }
})

test('a release with another compiler shares no entry', async (t) => {
  const { boot, dir } = project(t)
  await boot()
  const installed = join(dir, 'node_modules/typewerk')
  const release = {
    'node_modules/typewerk': null,
    'node_modules/typewerk/package.json': readFileSync(join(installed, 'package.json')),
  }
  for (const name of readdirSync(join(installed, 'dist')).filter((name) => name.endsWith('.js')))
    release[`node_modules/typewerk/dist/${name}`] = readFileSync(join(installed, 'dist', name), 'utf8').replace(
      /[\da-f]{64}/,
      'other',
    )
  writeFiles(dir, release)
  symlinkSync(join(CHECKOUT, 'node_modules'), join(installed, 'node_modules'))
  assert.deepEqual([await boot(), await boot()], [COMPILED, CACHED])
})

test('a damaged entry is compiled again and replaced', async (t) => {
  const { boot, entries } = project(t)
  await boot()
  const [entry] = entries()
  const sound = readFileSync(entry, 'utf8')
  assert.match(sound, /Size = 1/)
  for (const damaged of ['', sound.slice(0, -20), sound.replace('Size = 1', 'Size = 2')]) {
    writeFileSync(entry, damaged)
    assert.deepEqual(await boot(), COMPILED)
    assert.equal(readFileSync(entry, 'utf8'), sound)
  }
})

test('a cache that others could write to is not used', async (t) => {
  const { boot, cache } = project(t)
  await boot()
  chmodSync(cache, 0o777)
  assert.deepEqual(await boot(), COMPILED)
  // Only root can give a directory away.
  if (process.getuid() !== 0) return
  chmodSync(cache, 0o700)
  chownSync(cache, 65534, 65534)
  assert.deepEqual(await boot(), COMPILED)
})

test('a link in place of the cache is not followed', async (t) => {
  const { boot, cache, dir } = project(t)
  mkdirSync(join(dir, 'elsewhere'), { mode: 0o700 })
  symlinkSync(join(dir, 'elsewhere'), cache)
  assert.deepEqual(await boot(), COMPILED)
  assert.deepEqual(readdirSync(join(dir, 'elsewhere')), [])
})

test('TYPEWERK_CACHE_DIR moves the cache, or turns it off', async (t) => {
  const { boot, cache, dir } = project(t)
  const twice = async (TYPEWERK_CACHE_DIR) => [await boot({ TYPEWERK_CACHE_DIR }), await boot({ TYPEWERK_CACHE_DIR })]
  assert.deepEqual(await twice('off'), [COMPILED, COMPILED])
  assert.deepEqual(await twice(join(dir, 'moved')), [COMPILED, CACHED])
  assert.equal(existsSync(cache), false)
})

test('processes that fill the cache together all get the right code, and leave no draft', async (t) => {
  const values = Array.from({ length: 60 }, (_, index) => index + 10)
  const { boot, entries } = project(
    t,
    Object.fromEntries(values.map((n) => [`app/n${n}.ts`, `export const N${n}: number = ${n}`])),
  )
  for (const result of await Promise.all([boot(), boot(), boot(), boot()])) assert.deepEqual(result.values, values)
  assert.equal(entries().length, values.length)
  assert.deepEqual(await boot(), { values, compiled: false })
})

for (const [rule, megabytes, daysAgo] of [
  ['8 MB loses the entries that have not been used for a week', 3, 8],
  ['64 MB loses its oldest entries, even if they have been used this week', 30, 6],
]) {
  test(`a shard over ${rule}`, async (t) => {
    const { boot, entries } = project(t, {
      'app/size.ts': `export const Size: number = '${'x'.repeat(200_000)}'.length && 1`,
    })
    await boot()
    const [entry] = entries()
    const older = [1, 2, 3].map((age) => join(entry, `../older-${age}`))
    for (const [index, path] of older.entries()) {
      writeFileSync(path, '')
      truncateSync(path, megabytes * 2 ** 20)
      utimesSync(path, Date.now() / 1000 - daysAgo * 86_400 - index, 100)
    }
    writeFileSync(entry, '')
    await boot()
    assert.deepEqual(entries().sort(), [entry, older[0], older[1]].sort())
  })
}

test('an entry gains bytecode at its second use, and gives the same under other V8 flags', async (t) => {
  const { boot, dir, entries } = project(t)
  // Only the runner takes bytecode. Node compiles the files that it runs by itself.
  writeFiles(dir, { 'main.js': MAIN.replace('.setup()', '.enableReloading().setup()') })
  const sizes = []
  for (const NODE_OPTIONS of ['', '', '', '--max-old-space-size=200 --stack-trace-limit=3']) {
    assert.deepEqual((await boot({ NODE_OPTIONS })).values, [1])
    sizes.push(statSync(entries()[0]).size)
  }
  assert.ok(sizes[1] > sizes[0] && sizes[2] === sizes[1], String(sizes))
})
