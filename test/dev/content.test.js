// A save is judged by what the file holds, against what the program has found in it.
import assert from 'node:assert/strict'
import { mkdirSync, rmSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { writeTree } from '../support/tree.js'
import { restartsFor, server, startDev } from './support.js'

test('a save that leaves the text as the program has it restarts nothing, however it is made', async (t) => {
  const files = { 'n.ts': 'export default 0', '.env': 'A=1', 'main.ts': server("import n from './n.js'", 'n') }
  const dev = await startDev(t, files)
  const pid = await dev.get('/pid')
  dev.save(files)
  utimesSync(join(dev.dir, 'n.ts'), 1, 1)
  assert.equal(await dev.get('/pid'), pid)
  rmSync(join(dev.dir, 'n.ts'))
  writeFileSync(join(dev.dir, 'n.ts'), files['n.ts'])
  assert.equal(await dev.get('/pid'), pid)
})

test('a return to an earlier text counts, also for a program that makes directories and runs commands', async (t) => {
  const head =
    "import n from './n.js'; import { mkdirSync } from 'node:fs'; import { execSync } from 'node:child_process'"
  const main = server(head, "(mkdirSync('.', { recursive: true }), execSync('exit'), n)")
  const dev = await startDev(t, { 'n.ts': 'export default 0', 'main.ts': main })
  for (const n of [1, 0, 1]) {
    dev.save({ 'n.ts': `export default ${n}` })
    assert.equal(await dev.get(), String(n))
  }
})

test('data that is read at boot restarts, and data that is read for a request or written by the program does not', async (t) => {
  const head = `import fs from 'node:fs'
    process.loadEnvFile('config/vars')
    for (const name of fs.readdirSync('sql')) await fs.promises.readFile('sql/' + name)
    await fs.createReadStream('a.yaml').toArray(), await fs.promises.readFile('local.json').catch(() => {})
    fs.writeFileSync('boots', fs.readFileSync('boots') + '.'), fs.chmodSync('boots', 0o600)`
  const data = { 'config/vars': 'A=1', 'sql/a.sql': '1', 'a.yaml': '1', boots: '', 'page.html': '1' }
  const dev = await startDev(t, { ...data, 'main.ts': server(head, "fs.readFileSync('page.html')") })
  assert.equal(await dev.get(), '1')
  assert.equal(await restartsFor(dev, { 'page.html': '2', 'sql/notes.md': '2' }), false)
  for (const name of ['config/vars', 'sql/a.sql', 'sql/b.sql', 'a.yaml', 'local.json', 'boots'])
    assert.equal(await restartsFor(dev, { [name]: 'A=2' }), true, name)
})

test('what a child process writes at each boot does not restart the program for ever', async (t) => {
  const head = `import { execFileSync } from 'node:child_process'; import { readFileSync } from 'node:fs'
    const write = (file: string) => execFileSync(process.execPath, ['-e', 'fs.writeFileSync(process.argv[1], "//" + process.pid)', file])
    write('made.js'), await import('./made.js'), readFileSync('stamp'), write('stamp')`
  const ready = /(?=.*stamp has changed again as the program booted).*listening/s
  const dev = await startDev(t, { stamp: '', 'main.ts': server(head, '1') }, { ready })
  assert.equal(await restartsFor(dev, {}), false)
  assert.equal(await restartsFor(dev, { stamp: 'saved' }), true)
})

test('a nearer tsconfig or package.json restarts, and so does a generated client in node_modules', async (t) => {
  const dev = await startDev(t, {
    'tsconfig.json': {},
    'node_modules/client/index.js': "module.exports = require('.made/client')",
    'node_modules/.made/client/index.js': 'module.exports = 1',
    'src/n.ts': "import client from 'client'; export default client",
    'main.ts': server("import n from './src/n.js'", 'n'),
  })
  assert.equal(await restartsFor(dev, { 'src/tsconfig.json': '{}' }), true)
  assert.equal(await restartsFor(dev, { 'src/package.json': '{ "type": "module" }' }), true)
  for (const [file, n] of [
    ['.made/client', 2],
    ['.made/client', 3],
    ['client', 4],
  ]) {
    await dev.spareIsReady()
    dev.save({ [`node_modules/${file}/index.js`]: `module.exports = ${n}` })
    assert.equal(await dev.get(), String(n))
  }
})

test('a linked package is followed when its output comes late, and when it is built anew', async (t) => {
  const linked = writeTree(t, { 'package.json': { name: 'prices', type: 'module', exports: './dist/index.js' } })
  const build = (n) => {
    rmSync(join(linked, 'dist'), { recursive: true, force: true })
    mkdirSync(join(linked, 'dist'))
    writeFileSync(join(linked, 'dist/index.js'), "export { default } from './n.js'")
    writeFileSync(join(linked, 'dist/n.js'), `export default ${n}`)
  }
  const dev = await startDev(t, { 'node_modules/.keep': '', 'main.ts': server('', '0') })
  symlinkSync(linked, join(dev.dir, 'node_modules/prices'), 'junction')
  dev.save({ 'main.ts': server("import n from 'prices'", 'n') })
  assert.match(await dev.get(), /Cannot find module 'prices'/)
  for (const n of [1, 2]) {
    build(n)
    assert.equal(await dev.get(), String(n))
  }
})

test('if the log cannot be written, dev says so once and still sees saves and own writes', async (t) => {
  const main = server("import n from './n.js'; import fs from 'node:fs'", "(fs.writeFileSync('n.ts', 'own'), n)")
  const env = { TMPDIR: join(writeTree(t, { file: '' }), 'file') }
  const dev = await startDev(t, { 'n.ts': 'export default 0', 'main.ts': main }, { env })
  assert.match(dev.firstOutput, /can't write in .*ENOTDIR.*set TMPDIR/)
  assert.deepEqual([await dev.get(), await dev.get()], ['0', '0'])
  dev.save({ 'n.ts': 'export default 1' })
  assert.equal(await dev.get(), '1')
  assert.doesNotMatch(await dev.until(/restarted/), /can't write/)
})

for (const extension of ['ts', 'js']) {
  test(`a request under way imports no newer .${extension} file, and others are still answered`, async (t) => {
    const head = `import early from './early.js'; import { once } from 'node:events'
      const go = async () => { console.log('begun'); await once(process, 'SIGUSR2') }`
    const answer = `(await go(), request.url === '/other' ? await new Promise((done) => setImmediate(done, early))
      : early + await import('./late.js').then((late) => late.default, (error) => (Promise.reject(error), error.code)))`
    const versions = (word) => ({
      'early.ts': `export default '${word} '`,
      [`late.${extension}`]: `export default '${word}'`,
    })
    const dev = await startDev(t, { ...versions('one'), 'main.ts': server(head, answer) })
    const answers = Promise.all([dev.get(), dev.get('/other')])
    await dev.until(/begun.*begun/s)
    dev.save(versions('two'))
    dev.child.kill('SIGUSR2')
    assert.deepEqual(await answers, ['one TYPEWERK_OUTDATED', 'one '])
  })
}

test('with a Reloader, data that was read at boot restarts even under a root, unless watchFiles has it', async (t) => {
  const dev = await startDev(t, {
    'app/limits.json': '1',
    'words.txt': '1',
    'main.ts': `import { readFileSync } from 'node:fs'; import { createServer } from 'node:http'; import { Loader, Reloader } from 'typewerk'
      const loader = new Loader().pushDir('app').enableReloading()
      loader.setup()
      let [limits, words] = [readFileSync('app/limits.json'), readFileSync('words.txt')]
      const reloader = new Reloader(loader)
      reloader.watchFiles('words.txt', () => void (words = readFileSync('words.txt')))
      createServer(reloader.handler((request, response) => response.end(String(request.url === '/pid' ? process.pid : [limits, words]))))
        .listen(Number(process.env.PORT), '127.0.0.1', () => console.log('listening'))`,
  })
  assert.equal(await restartsFor(dev, { 'words.txt': '2' }), false)
  assert.equal(await dev.get(), '1,2')
  assert.equal(await restartsFor(dev, { 'app/limits.json': '2' }), true)
  assert.equal(await dev.get(), '2,2')
})
