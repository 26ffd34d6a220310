// It runs in C:\Work, where the package is installed.
import assert from 'node:assert/strict'
import { spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import fs from 'node:fs'
import { createServer, get } from 'node:http'
import { dirname, join, resolve } from 'node:path'
import { test } from 'node:test'
import { setTimeout as pause } from 'node:timers/promises'
import { pathToFileURL } from 'node:url'
import { Loader, Reloader } from 'typewerk'

const CLI = resolve('node_modules/typewerk/dist/cli.js')
const OPTIONS = { timeout: 90_000 }

function project(name, files) {
  const dir = resolve(`project ${name}`)
  const write = (changes) => {
    for (const [file, text] of Object.entries(changes)) {
      fs.mkdirSync(dirname(join(dir, file)), { recursive: true })
      fs.writeFileSync(join(dir, file), text)
    }
  }
  write({ 'package.json': '{"type":"module"}', ...files })
  return { dir, write }
}

/** The system reports a change some time after it, and nothing says when. */
async function eventually(read, expected) {
  let last
  for (const end = Date.now() + 30_000; Date.now() < end; await pause(20)) {
    last = await read().catch(String)
    if (expected.test(last)) return last
  }
  assert.match(String(last), expected)
}

const ask = (port) =>
  new Promise((done, fail) => {
    get({ host: '127.0.0.1', port, agent: false }, (response) =>
      response.toArray().then((chunks) => done(chunks.join('')), fail),
    ).on('error', fail)
  })

/** Unlike that of Windows, Wine's recursive watch hears only from directories that are made after it has begun. */
async function beginWatching(t) {
  const loader = new Loader().pushDir(join(project('first', { 'app/a.js': '' }).dir, 'app')).enableReloading()
  loader.setup()
  const reloader = new Reloader(loader)
  t.after(() => reloader.close())
  await reloader.watch()
}

test('this is Windows', () => assert.equal(process.platform, 'win32'))

test('the loader compiles, names, loads eagerly, preloads and reloads', OPTIONS, async () => {
  const { dir, write } = project('Café #1', {
    'app/admin/user-role.ts': 'export enum UserRole { Admin }',
    'app/user.ts': "import { UserRole } from './admin/user-role.js'\r\nexport const User = await UserRole[0]",
    'app/old.cts': 'export const Old: number = 1',
    'app/drafts/bad.ts': 'export {{',
  })
  const loader = new Loader().pushDir(join(dir, 'app')).ignore('drafts/**').enableReloading()
  const App = loader.setup()
  await loader.preload()
  assert.deepEqual([Object.keys(App), App.User, App.Old], [['Admin', 'Old', 'User'], 'Admin', 1])
  write({ 'app/old.cts': 'export const Old = () => { throw new Error() }' })
  loader.reload({ only: join(dir, 'app/old.cts') })
  assert.throws(App.Old, ({ stack }) => stack.includes(`${join(dir, 'app/old.cts')}:1:34`))
})

test('a root in another spelling gives no second instance', OPTIONS, async () => {
  const { dir } = project('Spelling', { 'app/a.js': 'export class A {}' })
  const { A } = await import(pathToFileURL(join(dir, 'app/a.js')))
  assert.equal(new Loader().pushDir(join(dir, 'app').toLowerCase()).setup().A, A)
  const main = `import { Loader } from 'typewerk'; import { A } from './app/a.js'
    process.exitCode = new Loader().pushDir(${JSON.stringify(join(dir, 'app'))}).setup().A === A ? 0 : 9`
  project('Spelling', { 'main.js': main })
  assert.equal(spawnSync(process.execPath, [`c${join(dir, 'main.js').slice(1)}`], { stdio: 'inherit' }).status, 0)
})

for (const [name, watch] of Object.entries({ stat: undefined, events: {}, polling: { polling: true } })) {
  test(`a Reloader serves edits, new and renamed directories and broken saves, by ${name}`, OPTIONS, async (t) => {
    const watches = t.mock.method(fs, 'watch')
    if (name === 'events') await beginWatching(t)
    const { dir, write } = project(name, {})
    await pause(200)
    // One level at a time, so that Wine follows.
    for (const path of ['app', 'app/a', 'app/a/b']) await fs.promises.mkdir(join(dir, path)).then(() => pause(200))
    write({ 'app/a/b/page.ts': 'export const Page = "one"' })
    const loader = new Loader().pushDir(join(dir, 'app')).enableReloading()
    const App = loader.setup()
    const reloader = new Reloader(loader, { logger() {} })
    if (watch) await reloader.watch(watch)
    const server = createServer(
      reloader.handler((_, response) => response.end(`${Object.keys(App)} ${(App.A ?? App.Z).B.Page}`)),
    )
    await once(server.listen(0, '127.0.0.1'), 'listening')
    t.after(() => server.close() && reloader.close())
    const serves = (expected) => eventually(() => ask(server.address().port), expected)
    await serves(/^A one/)
    write({ 'app/a/b/page.ts': 'export const Page = "two"', 'app/c/d.ts': 'export const D = 1' })
    await serves(/^A,C two/)
    write({ 'app/a/b/page.ts': '\nexport const Page = {{' })
    await serves(/a\\b\\page\.ts:2:\d+.*> 2 \| export const/s)
    write({ 'app/a/b/page.ts': 'export const Page = "three"' })
    await serves(/three$/)
    fs.renameSync(join(dir, 'app/a'), join(dir, 'app/z'))
    await serves(/^C,Z three/)
    if (name === 'events')
      assert.deepEqual(
        watches.mock.calls.map((call) => call.arguments[1].recursive),
        [true],
      )
  })
}

test('typewerk run gives arguments and the exit code', OPTIONS, () => {
  const { dir } = project('run', {
    'main.ts': "import { n } from './n.js'\nprocess.exitCode = n + Number(process.argv[2])",
    'n.ts': 'export const n: number = 3',
  })
  for (const flags of [[], ['--stack-trace-limit=5']])
    assert.equal(
      spawnSync(process.execPath, [CLI, 'run', ...flags, 'main.ts', '4'], { cwd: dir, stdio: 'inherit' }).status,
      7,
    )
})

test('typewerk dev reloads, restarts, shows a crash and leaves nothing running', { timeout: 240_000 }, async (t) => {
  const main = (word) => `import { writeFileSync } from 'node:fs'
    import { createServer } from 'node:http'
    import { Loader, Reloader } from 'typewerk'
    const loader = new Loader().pushDir('app').enableReloading(), App: any = loader.setup()
    const server = createServer(new Reloader(loader).handler((_, response) => response.end(${word} + ' ' + App.Page + ' ' + process.pid)))
    server.listen(0, '127.0.0.1', () => writeFileSync('port.txt', String((server.address() as any).port)))`
  const { dir, write } = project('dev', { 'main.ts': main('"first"'), 'app/page.ts': 'export const Page = "one"' })
  const dev = spawn(process.execPath, [CLI, 'dev', 'main.ts'], { cwd: dir, stdio: ['ignore', 'inherit', 'inherit'] })
  t.after(() => dev.kill())
  const port = Number(await eventually(() => fs.promises.readFile(join(dir, 'port.txt'), 'utf8'), /^\d+$/))
  const serves = (expected) => eventually(() => ask(port), expected)
  const pid = (await serves(/^first one/)).split(' ')[2]
  write({ 'app/page.ts': 'export const Page = "two"' })
  await serves(new RegExp(`^first two ${pid}$`))
  write({ 'main.ts': main('"second"') })
  await serves(/^second two/)
  write({ 'main.ts': 'throw new Error("at boot")' })
  await serves(/^Error: at boot/)
  write({ 'main.ts': main('"third"') })
  await serves(/^third two/)
  dev.kill()
  await eventually(() => ask(port), /ECONNREFUSED/)
})
