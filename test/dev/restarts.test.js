// Which changes restart. A request waits for a restart that is due, so one request tells whether there was one.
import assert from 'node:assert/strict'
import { renameSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { restartsFor, server, startDev } from './support.js'

test('the request that follows a save gets the saved code, and one line tells of the restart', async (t) => {
  const dev = await startDev(t, { 'n.ts': 'export default 0', 'main.ts': server("import n from './n.js'", 'n') })
  for (let n = 1; n <= 6; n++) {
    if (n % 2) dev.save({ 'n.ts': `export default ${n}` })
    else writeFileSync(join(dev.dir, 'n.ts'), `export default ${n}`)
    assert.equal(await dev.get('/', n > 3 ? { agent: false } : {}), String(n))
    await dev.until(/^\d\d:\d\d:\d\d typewerk restarted in \d+ ms n\.ts$/m)
  }
})

test('only what the program is made of restarts it', async (t) => {
  const dev = await startDev(
    t,
    {
      'late.ts': 'export default 1',
      'plain.cjs': 'require("./plain.json")',
      'plain.json': '1',
      'unused.ts': '',
      'job.ts': '',
      'routes/a.ts': '',
      'views/page.html': '',
      'made/schema.ts': '',
      'main.ts': server(
        `import './plain.cjs'; import './made/schema.js'; import { readdirSync } from 'node:fs'; import { once } from 'node:events'
        import { Worker } from 'node:worker_threads'
        readdirSync('routes'), await once(new Worker('./job.ts'), 'exit')`,
        "(await import('./late.js')).default",
      ),
    },
    { args: ['--include', 'views/*.html', '--exclude=made/**', 'main.ts'] },
  )
  for (const name of [
    'unused.ts',
    'late.ts',
    'notes.md',
    'routes/a.ts',
    'routes/b.txt',
    'made/schema.ts',
    '.env.example',
  ])
    assert.equal(await restartsFor(dev, { [name]: '// saved' }), false, name)
  await dev.get()
  for (const name of [
    'late.ts',
    'plain.json',
    'job.ts',
    'routes/b.ts',
    'routes/new/c.ts',
    'views/page.html',
    '.env.local',
  ])
    assert.equal(await restartsFor(dev, { [name]: '2' }), true, name)
  assert.equal(await restartsFor(dev, { 'routes/b.ts': null }), true)
  assert.equal(await restartsFor(dev, { 'tsconfig.json': '{}' }), true)
})

test("the program's own write restarts nothing, but a save of the same file does", async (t) => {
  const dev = await startDev(t, {
    'made.js': 'export default 0',
    'main.ts': server(
      "import made from './made.js'; import { writeFile } from 'node:fs/promises'",
      "(request.url === '/write' && await writeFile('made.js', 'export default 1'), made)",
    ),
  })
  await dev.get('/write')
  assert.equal(await dev.get(), '0')
  dev.save({ 'made.js': 'export default 2' })
  assert.equal(await dev.get(), '2')
})

test('a process that listens only after it was told to end leaves the waiting connections to the next', async (t) => {
  const dev = await startDev(t, { 'main.ts': server('', '"first"') })
  assert.equal(await dev.get(), 'first')
  dev.save({
    'main.ts': `import { createServer } from 'node:http'
      process.once('SIGTERM', () => createServer().listen(Number(process.env.PORT), '127.0.0.1', () => process.exit()))
      setInterval(() => {}, 1000)
      console.log('booting')`,
  })
  await dev.until(/booting/)
  const answer = dev.get()
  dev.save({ 'main.ts': server('', '"third"') })
  assert.equal(await answer, 'third')
})

test('a config that Typewerk looks for in vain restarts nothing', async (t) => {
  const dev = await startDev(t, {
    'tsconfig.json': { compilerOptions: { module: 'nodenext' } },
    'word.js': 'export const word = "word"',
    'main.ts': server(`import { word } from './word.js'`, 'word'),
  })
  assert.doesNotMatch(dev.firstOutput + (await dev.spareIsReady()), /restarted/)
})

test('no way in which the program changes a file restarts it', async (t) => {
  const dev = await startDev(
    t,
    {
      'made/spare.js': '',
      'main.ts': server(
        `import fs from 'node:fs'; import { promisify } from 'node:util'
      fs.readdirSync('made')
      const forms = { sync: (name) => fs[name + 'Sync'], callback: (name) => promisify(fs[name]), promise: (name) => fs.promises[name] }`,
        'await (([form, name, ...args]) => forms[form](name)(...args))(JSON.parse(request.headers.call as string))',
      ),
    },
    { args: ['--include', 'made', 'main.ts'] },
  )
  const pid = await dev.get('/pid')
  for (const form of ['sync', 'callback', 'promise']) {
    const [directory, copy] = [`made/${form}`, `made/${form}-copy`]
    const file = `${directory}/a.js`
    for (const call of [
      ['mkdir', directory],
      ['mkdtemp', 'made/temporary-'],
      ['writeFile', file, '1'],
      ['appendFile', file, '2'],
      ['truncate', file, 1],
      ['utimes', file, 1, 1],
      ['chmod', file, 0o600],
      ['copyFile', file, `${directory}/b.js`],
      ['rename', `${directory}/b.js`, `${directory}/c.js`],
      ['unlink', `${directory}/c.js`],
      ['cp', directory, copy, { recursive: true }],
      ['writeFile', `${copy}/a.js`, '3'],
      ['rm', copy, { recursive: true }],
    ]) {
      await dev.get('/', { headers: { call: JSON.stringify([form, ...call]) } })
      assert.equal(await dev.get('/pid'), pid, `${form} ${call[0]}`)
    }
  }
  assert.equal(await restartsFor(dev, { 'made/sync/a.js': 'saved' }), true)
})

test("a copied file is the program's own, even if it is dated within the millisecond in which the copy ended", async (t) => {
  // The log takes its clock from this preload, and so says that the copy ended as early as it can have.
  const clock = `const { now } = Date, { statSync } = require('node:fs')
    Date.now = () => (globalThis.copied ? Math.floor(statSync(globalThis.copied).ctimeMs) : now())`
  const main = server(
    "import fs from 'node:fs'",
    "(globalThis.copied = 'made/copy/a.js', fs.cpSync('from', 'made/copy', { recursive: true }), delete globalThis.copied)",
  )
  const dev = await startDev(
    t,
    { 'clock.cjs': clock, 'from/a.js': '', 'made/b.js': '', 'main.ts': main },
    { args: ['--include', 'made', 'main.ts'], env: { NODE_OPTIONS: '--require ./clock.cjs' } },
  )
  const pid = await dev.get('/pid')
  await dev.get()
  assert.equal(await dev.get('/pid'), pid)
})

test('an edit of the --env-file is all that the next process sees of it', async (t) => {
  const files = { 'local.vars': 'A=1\nB=1', 'main.ts': server('', '[process.env.A, process.env.B]') }
  const dev = await startDev(t, files, { args: ['--env-file', 'local.vars', 'main.ts'] })
  await dev.spareIsReady()
  dev.save({ 'local.vars': 'A=2' })
  assert.equal(await dev.get(), '2,')
})

test('a crash is printed and served with its code, and whatever mends it is noticed', async (t) => {
  const main = server(
    "import n from './n.js'; import { readFileSync } from 'node:fs'; JSON.parse(readFileSync('data.txt'))",
    'n',
  )
  const dev = await startDev(t, { 'n.ts': 'export default 0', 'data.txt': '1', 'main.ts': main })
  const fails = async (changes, pattern) => {
    dev.save(changes)
    const { response, text } = await dev.ask()
    assert.equal(response.statusCode, 500)
    assert.match(text, pattern)
    assert.match(await dev.until(/failed with exit code 1/), pattern)
  }
  const isMendedBy = async (changes, answer) => {
    dev.save(changes)
    assert.equal(await dev.get(), answer)
  }
  await fails({ 'n.ts': 'type A = 1\nconst = 1' }, /n\.ts:2:7.*> 2 \| const = 1/s)
  assert.doesNotMatch(await dev.get('/', { headers: { host: 'elsewhere.example' } }), /n\.ts/)
  await fails({ 'n.ts': "export { default } from './deep/er/m.js'" }, /Cannot find module/)
  await isMendedBy({ 'deep/er/m.ts': 'export default 1' }, '1')
  await fails({ 'n.ts': "export { default } from 'later'" }, /Cannot find module 'later'/)
  await isMendedBy(
    { 'node_modules/later/index.js': 'module.exports = 2', 'node_modules/later/package.json': '{}' },
    '2',
  )
  await fails({ 'data.txt': '{', 'n.ts': 'export default 3' }, /JSON/)
  await isMendedBy({ 'data.txt': '1' }, '3')
})

test('a directory that is swapped above the loaded files is noticed, with and without polling', async (t) => {
  for (const flags of [[], ['--polling']]) {
    const files = { 'a/b/c/n.ts': 'export default 1', 'other/b/c/n.ts': 'export default 2' }
    const main = server("import n from './a/b/c/n.js'", 'n')
    const dev = await startDev(t, { ...files, 'main.ts': main }, { args: [...flags, 'main.ts'] })
    await dev.get()
    renameSync(join(dev.dir, 'a'), join(dev.dir, 'old'))
    renameSync(join(dev.dir, 'other'), join(dev.dir, 'a'))
    await dev.until(/listening/)
    assert.equal(await dev.get(), '2')
  }
})

test('a Reloader takes what it can reload, and all that would stay stale restarts', async (t) => {
  const dev = await startDev(t, {
    'node_modules/scanner/index.js': 'exports.load = (url) => import(url)',
    'app/greeter.ts': 'export const Greeter = 1',
    'app/pinned.ts': "export { Below as Pinned } from './below.js'",
    'app/below.ts': 'export const Below = 1',
    'app/scanned.ts': 'export const Scanned = 1',
    'main.ts': `import { createServer } from 'node:http'; import { Loader, Reloader } from 'typewerk'; import { load } from 'scanner'
      import { Pinned } from './app/pinned.js'
      const loader = new Loader().pushDir('app').enableReloading(), App: any = loader.setup()
      const { Scanned } = await load(import.meta.resolve('./app/scanned.ts'))
      createServer(new Reloader(loader).handler((request, response) =>
        response.end(String(request.url === '/pid' ? process.pid : [App.Greeter, App.Added, Pinned, Scanned]))))
        .listen(Number(process.env.PORT), '127.0.0.1', () => console.log('listening'))`,
  })
  await dev.get()
  assert.equal(await restartsFor(dev, { 'app/greeter.ts': 'export const Greeter = 2' }), false)
  assert.equal(await restartsFor(dev, { 'app/added.ts': 'export const Added = 2' }), false)
  assert.equal(await dev.get(), '2,2,1,1')
  assert.equal(await restartsFor(dev, { 'app/below.ts': 'export const Below = 2' }), true)
  assert.equal(await restartsFor(dev, { 'app/scanned.ts': 'export const Scanned = 2' }), true)
  assert.equal(await dev.get(), '2,2,2,2')
})

test('Enter and rs restart, unless the program reads its input', async (t) => {
  const dev = await startDev(t, { 'main.ts': server("import 'node:process'", '1') })
  for (const typed of ['\n', 'rs\n']) {
    dev.child.stdin.write(typed)
    await dev.until(/restarted/)
  }
  dev.save({
    'main.ts': server("process.stdin.on('data', (data) => console.log('got', JSON.stringify(`${data}`)))", '2'),
  })
  const pid = await dev.get('/pid')
  dev.child.stdin.write('rs\n')
  await dev.until(/got "rs\\n"/)
  assert.equal(await dev.get('/pid'), pid)
})
