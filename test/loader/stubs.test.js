import assert from 'node:assert/strict'
import { mock, test } from 'node:test'
import { pathToFileURL } from 'node:url'
import { appWith } from '../support/loader.js'
import { runOk } from '../support/process.js'
import { writeProject } from '../support/tree.js'

test('a stub hides the file, outlives reloads, and is restored in any order', (t) => {
  const { loader, ran } = appWith(
    t,
    { 'app/services/mailer.ts': 'ran("mailer"); export const Mailer = "real"' },
    { reloading: true },
  )
  const App = loader.setup()
  const restoreFirst = loader.stub('Services.Mailer', 'first')
  assert.equal(App.Services.Mailer, 'first')
  const restoreSecond = loader.stub('Services::Mailer', 'second')
  loader.reload()
  loader.eagerLoad()
  restoreFirst()
  assert.deepEqual([App.Services.Mailer, loader.constantize('Services.Mailer'), ran], ['second', 'second', []])
  restoreSecond()
  assert.equal(App.Services.Mailer, 'real')
  loader.stub('Services.Mailer', 'third')()
  assert.deepEqual([App.Services.Mailer, ran], ['real', ['mailer']])
  assert.throws(() => loader.stub('Services.Mailr', 0), /Did you mean Mailer/)
})

test('a stub is disposable', (t) => {
  const { loader } = appWith(t, { 'app/a.ts': 'export const A = "real"' })
  const App = loader.setup()
  const stub = loader.stub('A', 'fake')
  assert.equal(App.A, 'fake')
  stub[Symbol.dispose]()
  assert.equal(App.A, 'real')
})

for (const reloading of [false, true]) {
  test(`a stub reaches a member of a whole module, and a name of a barrel (reloading ${reloading})`, (t) => {
    const files = {
      'app/text.ts': 'ran("text"); export const shout = "real", other = 1',
      'app/money.ts': 'export const round = "real"',
      'app/money/euro.ts': 'export default 2',
      'app/old.cjs': 'Object.assign(exports, { hidden: "real" })',
      'app/lib/mail.ts': 'export const send = "real"',
    }
    const { loader, ran } = appWith(t, files, { reloading })
    const App = loader.asModule('text.ts', 'money.ts', 'old.cjs').asBarrel('lib').setup()
    const cpaths = ['Text.shout', 'Money.round', 'Old.hidden', 'Lib.send']
    const read = () => [App.Text.shout, App.Money.round, App.Old.hidden, App.Lib.send, App.Text.other, App.Money.Euro]
    for (let round = 0; round < 2; round++) {
      const restores = cpaths.map((cpath) => loader.stub(cpath, 'fake'))
      assert.equal(ran.length, round)
      assert.deepEqual(read(), ['fake', 'fake', 'fake', 'fake', 1, 2])
      for (const restore of restores) restore()
      assert.deepEqual(read(), ['real', 'real', 'real', 'real', 1, 2])
    }
    assert.equal(App.Text[Symbol.toStringTag], 'Module')
    assert.throws(() => loader.stub('Text.shuot', 0), { name: 'NameError', message: /Did you mean shout/ })
  })

  test(`a restore warns of each file that read the stub as it loaded (reloading ${reloading})`, async (t) => {
    const warn = t.mock.method(process, 'emitWarning', () => {})
    const files = {
      'app/gateway.ts': 'export const Gateway = "real"',
      'app/by-name.ts': 'export const ByName = App.Gateway',
      'app/by-helper.ts': 'export const ByHelper = App.Later()',
      'app/imported.js': 'export const Imported = App.Gateway',
      'app/later.ts': 'export const Later = () => App.Gateway',
    }
    const { loader, path } = appWith(t, files, { reloading })
    const App = loader.setup()
    const restore = loader.stub('Gateway', 'fake')
    const { Imported } = await import(pathToFileURL(path('app/imported.js')))
    assert.deepEqual([App.Later(), App.ByName, App.ByHelper, Imported], ['fake', 'fake', 'fake', 'fake'])
    restore()
    restore()
    const warnings = warn.mock.calls
      .map((call) => call.arguments)
      .filter(([, { code }]) => code === 'TYPEWERK_STUB_KEPT')
    assert.deepEqual(
      warnings.map(([message]) => message.split(' read App.Gateway as it loaded')[0]),
      ['imported.js', 'by-name.ts', 'by-helper.ts'].map((name) => path(`app/${name}`)),
    )
  })

  test(`mock.method takes any name, read or not (reloading ${reloading})`, (t) => {
    const files = {
      'app/first.ts': 'export const First = () => "real"',
      'app/hotel.ts': 'export class Hotel {}',
      'app/hotel/book.ts': 'export const Book = () => "real"',
      'app/lib/mail.ts': 'const send = () => "real"\nexport { send }',
    }
    const App = appWith(t, files, { reloading }).loader.asBarrel('lib').setup()
    for (const [holder, name] of [
      [App, 'First'],
      [App.Hotel, 'Book'],
      [App.Lib, 'send'],
    ]) {
      const spy = t.mock.method(holder, name, () => 'fake')
      assert.equal(holder[name](), 'fake')
      spy.mock.restore()
      assert.equal(holder[name](), 'real')
    }
  })
}

test('mock.property takes a name that has not been read', { skip: !mock.property && 'this Node lacks it' }, (t) => {
  const App = appWith(t, { 'app/limit.ts': 'export const Limit = 1' }).loader.setup()
  const spy = t.mock.property(App, 'Limit', 2)
  assert.equal(App.Limit, 2)
  spy.mock.restore()
  assert.equal(App.Limit, 1)
})

test('a stub and a mock of one name can be restored in either order', (t) => {
  const { loader } = appWith(t, { 'app/now.ts': 'export const Now = () => "real"' })
  const App = loader.setup()
  const makers = {
    stub: () => loader.stub('Now', () => 'stub'),
    mock() {
      const { mock } = t.mock.method(App, 'Now', () => 'mock')
      return () => mock.restore()
    },
  }
  for (const [first, second] of [
    ['stub', 'mock'],
    ['mock', 'stub'],
  ]) {
    const restores = [makers[first](), makers[second]()]
    const seen = restores.map((restore) => {
      restore()
      return App.Now()
    })
    assert.deepEqual(seen, [second, 'real'])
  }
})

test('mock.method takes a name if a test file loads node:test after the setup', async (t) => {
  const dir = writeProject(t, {
    'app/lib/send.js': 'export const Send = () => "real"',
    'send.test.cjs': `const App = new (require('typewerk').Loader)().pushDir('app').setup()
      require('node:test').mock.method(App.Lib, 'Send', () => 'fake')
      require('node:assert').equal(App.Lib.Send(), 'fake')`,
  })
  await runOk(process.execPath, ['--test', 'send.test.cjs'], { cwd: dir })
})
