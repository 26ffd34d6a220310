import assert from 'node:assert/strict'
import { test } from 'node:test'
import { inspect } from 'node:util'
import { appWith } from '../support/loader.js'
import { run } from '../support/process.js'
import { writeProject } from '../support/tree.js'

const FILES = {
  'app/services/post-service.ts': 'export class PostService {}',
  'app/lib/text.ts': 'export const slugify = 1, when = 2, toJson = 3, Game = 4',
  'app/ω/à.ts': 'export const À = 1',
}

for (const reloading of [false, true]) {
  test(`an unknown name is a NameError with the near one (reloading ${reloading})`, (t) => {
    const App = appWith(t, FILES, { strict: true, reloading }).loader.asBarrel('lib').setup()
    assert.throws(() => App.Services.PostsService, {
      name: 'NameError',
      cpath: 'Services.PostsService',
      file: undefined,
      message: 'no file or directory defines PostsService (App.Services.PostsService)\n  Did you mean PostService?',
    })
    assert.throws(() => App.Mailer, /typewerk tree/)
    assert.throws(() => App.Ω.É, { name: 'NameError' })
    assert.throws(() => App.services, /Did you mean Services/)
    assert.throws(() => App.Lib.slugfy, /Did you mean slugify/)
    assert.equal(App.Lib.unrelated, undefined)
  })

  test(`asking and probing throw nothing, even for a key that is near a name (reloading ${reloading})`, async (t) => {
    const { loader } = appWith(t, FILES, { strict: true, reloading })
    const App = loader.asBarrel('lib').setup()
    assert.deepEqual(['Mailer' in App.Services, loader.safeConstantize('Services.Mailer')], [false, undefined])
    assert.equal(await App.Lib, App.Lib)
    assert.equal(JSON.stringify(App.Lib), '{"Game":4,"slugify":1,"toJson":3,"when":2}')
    assert.match(inspect(App.Services), /PostService: <pending>/)
    for (const key of ['$$typeof', '__esModule', 'name', 'constructor', Symbol.iterator])
      assert.deepEqual([App.Lib[key], Object.getPrototypeOf(App.Lib)[key]], [undefined, undefined])
    App.Extra = 1
    assert.equal(App.Extra, 1)
  })
}

test('a read before setup says so', (t) => {
  assert.throws(() => appWith(t, FILES, { strict: true }).loader.root.Services, /Call loader\.setup\(\) first/)
})

test('a file that failed for an unknown name loads once that name has come', (t) => {
  const { loader, write, path } = appWith(
    t,
    { 'app/a.ts': 'export const A = App.B' },
    { strict: true, reloading: true },
  )
  const App = loader.setup()
  assert.throws(() => App.A, { name: 'NameError', cpath: 'B' })
  write({ 'app/b.ts': 'export const B = 1' })
  loader.reload({ only: path('app/b.ts') })
  assert.equal(App.A, 1)
})

test('when it is uncaught, its message comes first, and no line of minified code', async (t) => {
  const dir = writeProject(t, {
    'app/': '',
    'main.js': "import { Loader } from 'typewerk'\nnew Loader({ strict: true }).pushDir('app').setup().Typo",
  })
  const { stderr } = await run(process.execPath, ['--enable-source-maps', 'main.js'], { cwd: dir })
  // Node 26 throws the error again, and begins with those three lines of its own code.
  const report = stderr.replace(/^node:internal.*\n.*\n.*\^\n/, '').trim()
  assert.match(report, /^NameError: no file or directory defines Typo/)
})
