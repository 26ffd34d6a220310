import assert from 'node:assert/strict'
import { EventEmitter } from 'node:events'
import fs, { readFileSync, renameSync, rmSync, statSync, utimesSync } from 'node:fs'
import { syncBuiltinESMExports } from 'node:module'
import { describe, test } from 'node:test'
import { FileUpdateChecker, Reloader } from 'typewerk'
import { appWith } from '../support/loader.js'
import { nodeJson, runOk } from '../support/process.js'
import { link, writeFiles, writeProject, writeTree } from '../support/tree.js'
import { exporting, reloaderWith, turns } from './support.js'

const MODES = {
  'by stat': { watch: false, immediate: true },
  // Other systems deliver their events some time after the save.
  'by a watcher': { watch: true, immediate: process.platform === 'linux' },
  'by polling': { watch: { polling: 5 }, immediate: false },
}

for (const [mode, { watch, immediate }] of Object.entries(MODES)) {
  for (const scope of ['all', 'changed']) {
    describe(`changes are seen ${mode}, with scope '${scope}'`, { timeout: 120_000 }, () => {
      async function start(t, files, options) {
        const app = await reloaderWith(t, files, { watch, scope, ...options })
        const sees = async (read, expected) => {
          const attempt = () => app.reloader.wrap(read).catch((error) => error)
          let actual = await attempt()
          while (!immediate && actual !== expected && !t.signal.aborted) actual = await attempt()
          assert.equal(actual, expected)
        }
        return { ...app, sees }
      }

      test('edits of one size, however quickly they follow each other', async (t) => {
        const { App, write, sees, counts } = await start(t, { 'app/a.ts': exporting(100) })
        const last = watch.polling ? 103 : 150
        for (let version = 100; version <= last; version++) {
          if (version > 100) write({ 'app/a.ts': exporting(version) })
          await sees(() => App.A, version)
        }
        await sees(() => App.A, last)
        if (immediate) assert.equal(counts.reloads, last - 100)
      })

      test('new and deleted files and directories, and edits in a new directory', async (t) => {
        const { App, write, sees } = await start(t, { 'app/a.ts': exporting(1) })
        write({ 'app/b.ts': exporting(2) })
        await sees(() => App.B, 2)
        for (const version of [3, 40, 500]) {
          write({ 'app/x/y/c.ts': exporting(version) })
          await sees(() => App.X.Y.C, version)
        }
        write({ 'app/b.ts': null })
        await sees(() => App.B, undefined)
        write({ 'app/x': null })
        await sees(() => Object.keys(App).join(), 'A')
      })

      test('a save by rename, delete-then-create, and an older mtime', async (t) => {
        const { App, write, path, sees } = await start(t, { 'app/a.ts': exporting(1) })
        await sees(() => App.A, 1)
        write({ 'app/a.ts.tmp': exporting(2) })
        renameSync(path('app/a.ts.tmp'), path('app/a.ts'))
        await sees(() => App.A, 2)
        write({ 'app/a.ts': null })
        write({ 'app/a.ts': exporting(3) })
        await sees(() => App.A, 3)
        write({ 'app/a.ts': exporting(4) })
        utimesSync(path('app/a.ts'), 1000, 1000)
        await sees(() => App.A, 4)
        if (watch.polling) return
        write({ 'app/a.ts': exporting(5) })
        utimesSync(path('app/a.ts'), 1000, 1000)
        await sees(() => App.A, 5)
      })

      for (const directory of ['app/x', 'app']) {
        test(`edits after ${directory} has been replaced, moved away or missing`, async (t) => {
          const { App, write, path, sees, reloader } = await start(t, { 'app/x/y/a.ts': exporting(0) })
          const replacements = [
            () => write({ [directory]: null }),
            () => renameSync(path(directory), path('aside')),
            async () => {
              write({ [directory]: null })
              await sees(() => App.X, undefined)
            },
          ]
          let version = 0
          for (const replace of replacements) {
            await replace()
            for (let edit = 0; edit < 3; edit++) {
              write({ 'app/x/y/a.ts': exporting(++version) })
              await sees(() => App.X.Y.A, version)
              if (watch) await reloader.watch()
            }
          }
        })
      }

      test('a branch switch', async (t) => {
        const { App, dir, write, sees } = await start(t, { 'app/a.ts': exporting('a'), 'app/old/b.ts': exporting('b') })
        const env = { GIT_CONFIG_GLOBAL: '/dev/null', GIT_CONFIG_NOSYSTEM: '1' }
        const git = (...args) => runOk('git', ['-c', 'user.name=t', '-c', 'user.email=t@t', ...args], { cwd: dir, env })
        const commit = () => git('add', '.').then(() => git('commit', '-m', 'x'))
        await git('init', '-b', 'one').then(commit)
        await git('switch', '-c', 'two')
        write({ 'app/a.ts': exporting('A'), 'app/old': null, 'app/new/c.ts': exporting('C') })
        await commit()
        for (const [branch, expected] of Object.entries({ one: 'a,b,', two: 'A,,C' })) {
          await git('switch', branch)
          await sees(() => [App.A, App.Old?.B, App.New?.C].join(), expected)
        }
      })

      test('edits of files with no name that code imports', async (t) => {
        const nameless = ['lib/index.ts', 'data.json', 'schema.gen.ts', '.hidden/x.ts', '.env.ts', '__mocks__/m.ts']
        const content = (name, value) => (name.endsWith('.json') ? String(value) : exporting(value))
        const { App, write, sees } = await start(t, {
          ...Object.fromEntries(nameless.map((name) => [`app/${name}`, content(name, 1)])),
          'app/sum.ts': `${nameless.map((name, i) => `import v${i} from './${name}'\n`).join('')}
            export default ${nameless.map((_, i) => `v${i}`).join(' + ')}`,
        })
        await sees(() => App.Sum, 6)
        for (const [index, name] of nameless.entries()) {
          write({ [`app/${name}`]: content(name, 11) })
          await sees(() => App.Sum, 16 + 10 * index)
        }
      })

      test('edits behind links to files and directories', async (t) => {
        const files = { 'shared/file.ts': exporting(1), 'shared/dir/b.ts': exporting(1), 'other/b.ts': exporting(7) }
        const configure = (_loader, { dir, path }) => {
          link(dir, 'app/a.ts', path('shared/file.ts'))
          link(dir, 'app/linked', path('shared/dir'))
          link(dir, 'shared/dir/loop', path('app'))
        }
        const { App, dir, write, path, sees } = await start(t, files, { configure })
        await sees(() => App.A + App.Linked.B, 2)
        write({ 'shared/file.ts': exporting(20) })
        await sees(() => App.A, 20)
        write({ 'shared/dir/b.ts': exporting(30), 'shared/dir/c.ts': exporting(400) })
        await sees(() => App.Linked.B + App.Linked.C, 430)
        rmSync(path('app/linked'))
        link(dir, 'app/linked', path('other'))
        await sees(() => App.Linked.B, 7)
      })

      test('a new tsconfig, and an edit of one that it extends', async (t) => {
        const { App, write, sees } = await start(t, { 'app/a.ts': 'export class A { declared?: number }' })
        const base = (useDefineForClassFields) => ({ compilerOptions: { useDefineForClassFields } })
        const fields = () => Object.keys(new App.A()).length
        await sees(fields, 1)
        write({ 'config/base.json': base(false), 'tsconfig.json': { extends: './config/base.json' } })
        await sees(fields, 0)
        write({ 'config/base.json': base(true) })
        await sees(fields, 1)
      })

      test('an edit of a recorded dependency', async (t) => {
        const { App, write, path, loader, sees } = await start(t, {
          'rates.yml': '1',
          'app/rate.ts': 'export default readRates()',
        })
        globalThis.readRates = () =>
          loader.recordDependency(path('rates.yml')) && readFileSync(path('rates.yml'), 'utf8')
        await sees(() => App.Rate, '1')
        write({ 'rates.yml': '22' })
        await sees(() => App.Rate, '22')
      })

      test('watchFiles calls back for its files alone, and with no callback reloads', async (t) => {
        const { App, write, path, reloader, sees, counts } = await start(t, { 'app/a.ts': 'export default {}' })
        let locale
        reloader.watchFiles(path('locales/*.yml'), async () => {
          await turns(2)
          locale = readFileSync(path('locales/en.yml'), 'utf8')
        })
        reloader.watchFiles([path('routes.txt')])
        const first = await reloader.wrap(() => App.A)
        write({ 'locales/notes.txt': '' })
        await sees(() => locale, undefined)
        for (const text of ['hi', 'hello']) {
          write({ 'locales/en.yml': text })
          await sees(() => locale, text)
        }
        assert.equal(counts.reloads, 0)
        write({ 'routes.txt': '/' })
        await sees(() => App.A === first, false)
      })

      test('swap files, skipped files and ignored files trigger nothing', async (t) => {
        const configure = (loader) => loader.ignore('scripts')
        const { App, write, sees, counts } = await start(t, { 'app/a.ts': exporting(1) }, { configure })
        await sees(() => App.A, 1)
        const names = `.a.ts.swp a.ts~ #a.ts# .#a.ts 4913 a.test.ts app.gen.ts a.d.ts index.ts notes.md unused.json
          __tests__/b.ts node_modules/p/b.ts .cache/b.ts scripts/b.ts empty/`.split(/\s+/)
        write(Object.fromEntries(names.map((name) => [`app/${name}`, 'x'])))
        await sees(() => App.A, 1)
        write(Object.fromEntries(names.map((name) => [`app/${name}`, null])))
        await sees(() => App.A, 1)
        assert.equal(counts.reloads, 0)
      })

      test('an edit of an unmanaged import says once that a restart is needed', async (t) => {
        const files = { 'db.ts': exporting(1), 'app/a.ts': "export { default } from '../db.ts'" }
        const { App, write, path, sees, lines, logged, counts } = await start(t, files)
        await sees(() => App.A, 1)
        write({ 'db.ts': exporting(22) })
        if (!watch) await sees(() => App.A, 1)
        assert.ok((await logged(/Restart/)).includes(path('db.ts')))
        write({ 'db.ts': exporting(333) })
        await sees(() => App.A, 1)
        assert.deepEqual([lines.length, counts.reloads], [1, 0])
      })
    })
  }
}

test('a burst of events too large for the kernel loses no save', async (t) => {
  const files = { 'app/a.ts': exporting(1), 'app/x/1.log': '', 'app/x/2.log': '' }
  const { App, reloader, write, path } = await reloaderWith(t, files, { watch: true })
  await reloader.wrap(() => App.A)
  for (let event = 0; event < 17_000; event++) utimesSync(path(`app/x/${1 + (event % 2)}.log`), event, event)
  write({ 'app/a.ts': exporting(2) })
  while (process.platform !== 'linux' && (await reloader.wrap(() => App.A)) === 1);
  assert.equal(await reloader.wrap(() => App.A), 2)
})

test('where the system refuses to watch, it says so once and checks by stat', async (t) => {
  const refusal = t.mock.method(fs, 'watch', () => {
    throw Object.assign(new Error('System limit for number of file watchers reached'), { code: 'ENOSPC' })
  })
  syncBuiltinESMExports()
  t.after(() => {
    refusal.mock.restore()
    syncBuiltinESMExports()
  })
  const { App, reloader, write, lines } = await reloaderWith(t, { 'app/x/a.ts': exporting(1) }, { watch: true })
  for (const version of [2, 3]) {
    write({ 'app/x/a.ts': exporting(version) })
    assert.equal(await reloader.wrap(() => App.X.A), version)
  }
  assert.equal(lines.filter((line) => /can't watch.*polling.*System limit/s.test(line)).length, 1)
})

test('where watches give no events, it finds the save all the same, says so, and checks by stat', async (t) => {
  const silence = t.mock.method(fs, 'watch', () =>
    Object.assign(new EventEmitter(), { close() {}, ref() {}, unref() {} }),
  )
  syncBuiltinESMExports()
  t.after(() => {
    silence.mock.restore()
    syncBuiltinESMExports()
  })
  const { App, reloader, write, logged } = await reloaderWith(t, { 'app/a.ts': exporting(1) }, { watch: true })
  await reloader.wrap(() => App.A)
  write({ 'app/a.ts': exporting(20) })
  assert.match(await logged(/gave no event/), /app\/a\.ts.*polling/s)
  assert.equal(await reloader.wrap(() => App.A), 20)
  write({ 'app/a.ts': exporting(300) })
  assert.equal(await reloader.wrap(() => App.A), 300)
})

test('a glob sees its files below directories whose names look like glob syntax', (t) => {
  for (const name of ['site (staging)', '[id]', '{a,b}', '!new+(1)']) {
    const dir = writeTree(t, { [`${name}/`]: '' })
    const checker = new FileUpdateChecker(`${dir}/${name}/locales/*.json`, () => {})
    writeFiles(dir, { [`${name}/locales/notes.txt`]: '' })
    assert.equal(checker.updated(), false, name)
    writeFiles(dir, { [`${name}/locales/en.json`]: '{}' })
    assert.equal(checker.updated(), true, name)
  }
})

for (const scope of ['all', 'changed']) {
  test(`'keep' tries again when a missing file outside the roots is begun, and when it is finished (${scope})`, async (t) => {
    const { App, reloader, write } = await reloaderWith(t, { 'app/a.ts': exporting('old') }, { onError: 'keep', scope })
    const answers = []
    for (const files of [
      {},
      { 'app/a.ts': "export { currency as default } from '../lib/money.js'" },
      { 'lib/money.ts': 'export const currency = {{' },
      { 'lib/money.ts': "export { currency } from './euro.js'" },
      { 'lib/euro.ts': "export const currency: string = 'EUR'" },
    ]) {
      write(files)
      answers.push(await reloader.wrap(() => App.A))
    }
    assert.deepEqual(answers, ['old', 'old', 'old', 'old', 'EUR'])
  })
}

test('starting to watch looks at each directory a few times, however many there are', async (t) => {
  const files = Object.fromEntries(Array.from({ length: 60 }, (_, index) => [`app/d${index}/a.ts`, exporting(1)]))
  const { reloader, path } = await reloaderWith(t, files)
  const listings = t.mock.method(fs, 'readdirSync')
  await reloader.watch()
  const looks = listings.mock.calls.filter((call) => call.arguments[0].startsWith(path('app'))).length
  assert.ok(looks >= 60 && looks < 4 * 60, `${looks} listings`)
})

test('a root that is pushed later is checked from the next reload on', async (t) => {
  const { App, loader, reloader, write, path } = await reloaderWith(t, { 'more/b.ts': exporting(1) }, { watch: true })
  loader.pushDir(path('more'))
  await reloader.reload()
  assert.equal(App.B, 1)
  write({ 'more/b.ts': exporting(2) })
  assert.equal(await reloader.wrap(() => App.B), 2)
})

test('a save between the load of a file and the making of the Reloader is seen', async (t) => {
  const { loader, write, path } = appWith(t, { 'app/a.ts': exporting(1) }, { reloading: true })
  const App = loader.setup()
  assert.equal(App.A, 1)
  const loaded = Date.now()
  do write({ 'app/a.ts': exporting(2) })
  while (statSync(path('app/a.ts')).ctimeMs < loaded + 1)
  assert.equal(await new Reloader(loader).wrap(() => App.A), 2)
})

test('a recorded directory inside a root is checked for files of any kind', async (t) => {
  const { App, loader, reloader, write, path } = await reloaderWith(t, { 'app/mail/mailer.ts': 'export default {}' })
  loader.recordDependency(path('app/mail'), path('app/mail/mailer.ts'))
  const first = App.Mail.Mailer
  write({ 'app/mail/welcome.html': '' })
  assert.notEqual(await reloader.wrap(() => App.Mail.Mailer), first)
})

test('files are checked at most once per cooldown', async (t) => {
  t.mock.timers.enable({ apis: ['Date'], now: Date.now() })
  const { App, reloader, write } = await reloaderWith(t, { 'app/a.ts': exporting(1) }, { cooldown: 1000 })
  const seen = [await reloader.wrap(() => App.A)]
  for (const version of [20, 300]) {
    write({ 'app/a.ts': exporting(version) })
    for (const elapsed of [999, 1]) {
      t.mock.timers.tick(elapsed)
      seen.push(await reloader.wrap(() => App.A))
    }
  }
  assert.deepEqual(seen, [1, 1, 20, 20, 300])
})

test('only watch() loads chokidar, only with reloading on, and close() lets the process exit', async (t) => {
  const dir = writeProject(t, {
    'app/x/a.js': exporting(1),
    'main.js': `
      import { mkdirSync } from 'node:fs'
      import { createRequire } from 'node:module'
      import { Loader, Reloader } from 'typewerk'
      const hasChokidar = () => Object.keys(createRequire(import.meta.url).cache).some((id) => id.includes('chokidar'))
      const loader = new Loader().pushDir('app')
      if (process.argv[2] !== 'off') loader.enableReloading()
      const App = loader.setup()
      const reloader = new Reloader(loader)
      await reloader.wrap(() => App.X.A)
      const seen = [hasChokidar()]
      await reloader.watch({ polling: process.argv[2] === 'polling' })
      const timer = setInterval(() => {}, 1000)
      reloader.signal.addEventListener('abort', () => clearInterval(timer))
      mkdirSync('app/' + process.argv[2])
      await reloader.wrap(() => seen.push(hasChokidar()))
      await reloader.close()
      console.log(JSON.stringify(seen))`,
  })
  for (const mode of ['off', 'events', 'polling'])
    assert.deepEqual(await nodeJson(dir, ['main.js', mode]), [false, mode !== 'off'])
})

test('a FileUpdateChecker sees edits, additions and removals until it is executed', (t) => {
  const dir = writeTree(t, { 'routes.txt': '1', 'locales/en.yml': '1' })
  let calls = 0
  const checker = new FileUpdateChecker([`${dir}/routes.txt`, `${dir}/locales`, `${dir}/later/*.json`], () => ++calls)
  assert.deepEqual([checker.updated(), checker.executeIfUpdated(), calls], [false, false, 0])
  const changes = [
    { 'routes.txt': '2' },
    { 'locales/de/a.yml': '' },
    { 'locales/en.yml': null },
    { 'later/a.json': '' },
  ]
  for (const change of changes) {
    writeFiles(dir, change)
    assert.deepEqual([checker.updated(), checker.updated(), checker.executeIfUpdated()], [true, true, true])
    assert.equal(checker.updated(), false)
  }
  writeFiles(dir, { 'locales/.en.yml.swp': '', 'locales/en.yml~': '', 'later/a.txt': '', 'other.txt': '' })
  assert.deepEqual([checker.updated(), checker.execute()], [false, 5])
})

test('a FileUpdateChecker stays updated if its function fails', async (t) => {
  const dir = writeTree(t, { 'a.json': '1' })
  const parse = () => JSON.parse(readFileSync(`${dir}/a.json`, 'utf8'))
  const [sync, async] = [parse, async () => parse()].map((callback) => new FileUpdateChecker(`${dir}/a.json`, callback))
  writeFiles(dir, { 'a.json': '{' })
  assert.throws(() => sync.executeIfUpdated(), SyntaxError)
  await assert.rejects(async.executeIfUpdated(), SyntaxError)
  assert.deepEqual([sync.updated(), async.updated()], [true, true])
  writeFiles(dir, { 'a.json': '2' })
  assert.deepEqual([sync.execute(), await async.executeIfUpdated(), async.updated()], [2, true, false])
})

test('where the system can watch a tree, one watch serves all directories, old and new', async (t) => {
  const dir = writeProject(t, {
    'app/x/y/a.ts': exporting(1),
    'main.js': `import fs from 'node:fs'
      import { syncBuiltinESMExports } from 'node:module'
      import { Loader, Reloader } from 'typewerk'
      const loader = new Loader().pushDir('app').enableReloading(), App = loader.setup(), reloader = new Reloader(loader)
      App.X.Y.A
      const calls = [], { watch } = fs
      // On Linux, Node builds its recursive watch from plain ones.
      fs.watch = (...args) => (args[1]?.recursive && calls.push(args[0]), watch(...args))
      syncBuiltinESMExports()
      Object.defineProperty(process, 'platform', { value: 'darwin' })
      await reloader.watch()
      for (const [file, read] of [['x/y/a', () => App.X.Y.A], ['x/z/b', () => App.X.Z?.B], ['x/z/b', () => App.X.Z.B]]) {
        const value = Math.random()
        fs.mkdirSync('app/x/z', { recursive: true })
        fs.writeFileSync('app/' + file + '.ts', 'export default ' + value)
        while ((await reloader.wrap(read)) !== value);
      }
      await reloader.close()
      console.log(JSON.stringify(calls))`,
  })
  assert.deepEqual(await nodeJson(dir, ['main.js'], { timeout: 30_000 }), [dir])
})

test('a file that has just been emptied is waited for, though its times are still those of the last save', async (t) => {
  const { App, reloader, write } = await reloaderWith(t, { 'app/a.ts': exporting('old') })
  assert.equal(await reloader.wrap(() => App.A), 'old')
  const { now } = Date
  t.mock.method(Date, 'now', () => now() + 60_000)
  write({ 'app/a.ts': '' })
  const answer = reloader.wrap(() => App.A).catch((error) => error.name)
  await turns(20)
  write({ 'app/a.ts': exporting('new') })
  assert.equal(await answer, 'new')
})
