import assert from 'node:assert/strict'
import { join } from 'node:path'
import { describe, test } from 'node:test'
import { run, runOk } from '../support/process.js'
import { sharedInstall } from '../support/tarball.js'
import { toolPath, unavailable } from '../support/tools.js'
import { CHECKOUT, link } from '../support/tree.js'
import { app, assertCoverage, checks, patching } from './app.js'

const project = sharedInstall()
const HEAD = `import { expect, test, vi } from 'vitest'\nimport { App, loader } from './setup'\n`
const files = {
  ...app('import.meta.dirname'),
  // The alias is Vite's alone.
  'tsconfig.json': {},
  'vitest.config.js': `import typewerk from 'typewerk/vite'
      export default { plugins: [typewerk()], resolve: { alias: { '@': import.meta.dirname + '/src' } } }`,
}

/** The tool that has each release. The dev dependencies have Vitest 4. */
const RELEASES = { 'Vitest 3.2': 'vitest3', 'Vitest 4': undefined, 'Vitest 5': 'vitest5' }
const needsNewerNode = (tool) => tool === 'vitest5' && process.version.startsWith('v20.')

async function projectFor(tool, extra) {
  const dir = await project({ ...files, ...extra })
  const installed = tool ? join(await toolPath(tool), '../..') : join(CHECKOUT, 'node_modules')
  for (const name of ['vitest', '@vitest/coverage-v8']) link(dir, `node_modules/${name}`, join(installed, name))
  return dir
}

async function node(tool, cwd, args, execute = runOk) {
  return execute(needsNewerNode(tool) ? await toolPath('node24') : process.execPath, args, {
    cwd,
    env: { NO_COLOR: '1' },
  })
}

const VITEST = ['node_modules/vitest/vitest.mjs', 'run', '--maxWorkers=1']

async function assertPasses(tool, dir, count, ...args) {
  const { stdout, stderr } = await node(tool, dir, [...VITEST, ...args])
  assert.doesNotMatch(stdout + stderr, /Failed to convert coverage/)
  assert.match(stdout, new RegExp(`Tests +${count} passed \\(${count}\\)`))
}

const IDENTITY = { 'src/identity.test.ts': checks(`import { test } from 'vitest'`) }

const MOCKS = {
  ...patching(`import { expect, test, vi } from 'vitest'`, 'vi.mock'),
  'src/app/host.ts': `import { hostname } from 'node:os'\nexport const Host = hostname()`,
  'src/factory.test.ts': `${HEAD}
        vi.mock('./clock', () => ({ now: () => 'mocked' }))
        vi.mock('./app/services/mailer', () => ({ Mailer: { send: () => 'made' } }))
        vi.mock('node:os', () => ({ hostname: () => 'nowhere' }))
        test('factories', () => {
          expect([...App.Services.Orders.pay(), App.Host]).toEqual([1, 'made', 'mocked', 'nowhere'])
          expect(globalThis.runs).not.toContain('mailer')
        })`,
  'src/__mocks__/clock.ts': `import { vi } from 'vitest'\nexport const now = vi.fn(() => 'redirected')`,
  'src/automock.test.ts': `${HEAD}
        vi.mock('./clock')
        vi.mock('./app/services/mailer')
        test('an automock and a __mocks__ file', async () => {
          App.Services.Mailer.send.mockReturnValue('auto')
          expect(App.Services.Orders.pay()).toEqual([1, 'auto', 'redirected'])
          expect((await import('./app/services/mailer')).Mailer).toBe(App.Services.Mailer)
        })`,
  'src/later.test.ts': `${HEAD}
        test('vi.doMock, after the next import', async () => {
          vi.doMock('./clock', () => ({ now: () => 'later' }))
          await import('./app/status')
          expect(App.Services.Orders.pay()[2]).toBe('later')
        })`,
  'src/async.test.ts': `${HEAD}
        vi.mock('./clock', async (original) => ({ ...(await original()), now: () => 'awaited' }))
        test('an async factory must have run', async () => {
          expect(() => App.Services.Orders).toThrow('Import ./clock at the top of the test file')
          await import('./clock')
          expect(App.Services.Orders.pay()[2]).toBe('awaited')
        })`,
}

const LANGUAGE = {
  'node_modules/old/package.json': { name: 'old' },
  'node_modules/old/index.js': 'module.exports = Object.assign(() => 1, { token: {} })',
  'node_modules/kit/package.json': { name: 'kit', type: 'module' },
  'node_modules/kit/index.js': `import { Loader } from 'typewerk'\nexport const Kit = Loader.forPackage().setup()`,
  'node_modules/kit/part.js': 'export class Part {}',
  'src/db.ts': 'export const db = await Promise.resolve({})',
  'src/data.json': { size: 3 },
  'src/app/user.ts': `import old, { token } from 'old'
        import data from '../data.json'
        export const User = { old, token, data, mode: import.meta.env.MODE, later: () => import('./status') }`,
  'src/app/repo.ts': `import { db } from '../db'\nexport const Repo = { db }`,
  'src/app/a-slow.ts': `import { App } from '../setup'\nexport const ASlow = await App.ZSlow`,
  'src/app/z-slow.ts': 'export const ZSlow = await 5',
  'src/app/ping.ts': `import { Pong } from './pong'\nexport const Ping = () => Pong`,
  'src/app/pong.ts': `import { Ping } from './ping'\nexport const Pong = () => Ping`,
  'src/app/whole.cjs': 'module.exports = class Whole {}',
  'src/app/named.cjs': `exports.Named = require('node:path').basename(__filename)`,
  'src/app/script.js': '#!/usr/bin/env node\nexport const Script = 1',
  'src/bad/egg.ts': 'export class Egg extends globalThis.Bad.Hen {}',
  'src/bad/hen.ts': 'export class Hen extends globalThis.Bad.Egg {}',
  'src/bad/wrong.ts': 'export class Other {}',
  'src/bad/lost.ts': `import './nowhere'`,
  'src/bad/typo.ts': 'export class {',
  'src/bad/throws.ts': 'interface Gone {\n}\n\nthrow new Error("boom")',
  'src/language.test.ts': `${HEAD}
        import { AsyncModuleError, CircularLoadError, Loader, NameError } from 'typewerk'
        test('packages', async () => {
          const { User } = App
          const old = await import('old')
          expect([User.old, User.token, User.data.size, User.mode]).toEqual([old.default, old.token, 3, 'test'])
          expect((await User.later()).Status).toBe(App.Status)
          expect((await import('kit')).Kit.Part).toBe((await import('kit/part.js')).Part)
        })
        test('CommonJS and a hashbang', async () => {
          expect([App.Whole, App.Named, App.Script]).toEqual([(await import('./app/whole.cjs')).default, 'named.cjs', 1])
        })
        test('an import cycle', () => expect(App.Ping()()).toBe(App.Ping))
        test('top-level await', async () => {
          expect(() => App.Repo).toThrow(AsyncModuleError)
          await loader.preload()
          expect([App.Repo.db, App.ASlow]).toEqual([(await import('./db')).db, 5])
        })
        test('errors', async () => {
          const Bad = (globalThis.Bad = new Loader().pushDir('src/bad').setup())
          expect(() => Bad.Egg).toThrow(CircularLoadError)
          expect(() => Bad.Wrong).toThrow(NameError)
          expect(() => Bad.Lost).toThrow('nowhere')
          expect(() => Bad.Typo).toThrow('typo.ts')
          for (const _ of [1, 2]) expect(() => Bad.Throws).toThrow('boom')
          expect(await (async () => Bad.Throws)().catch((error) => error.stack)).toContain('throws.ts:4:')
        })`,
}

const RESET = {
  'src/reset.test.ts': `${HEAD}import { Loader } from 'typewerk'
        test('one instance', async () => {
          const other = new Loader().pushDir('src/other').enableReloading()
          const { Thing } = other.setup()
          other.reload()
          expect([other.root.Thing, (await import('./other/thing')).Thing]).toEqual([Thing, Thing])
          vi.resetModules()
          other.reload()
          expect(other.root.Thing).not.toBe(Thing)
        })`,
  'src/other/thing.ts': 'export class Thing {}',
}

/** Whichever runs second must get its own mock, and not the first one's. */
const SHARING_A_WORKER = Object.fromEntries(
  ['one', 'two'].map((name) => [
    `src/${name}.test.ts`,
    `import { expect, test, vi } from 'vitest'
    vi.mock('./clock', () => ({ now: () => '${name}' }))
    test('${name}', async () => {
      vi.resetModules()
      const { App, loader } = await import('./setup')
      expect(() => App.Services.Orders.find()).toThrow((await import('./app/errors/not-found')).NotFound)
      expect(App.Services.Orders.pay()[2]).toBe('${name}')
      loader.unregister()
    })`,
  ]),
)

for (const [release, tool] of Object.entries(RELEASES)) {
  describe(release, { skip: needsNewerNode(tool) && unavailable('node24') }, () => {
    test('in forks, imports, mocks, resetModules, packages, top-level await, errors and coverage meet managed files', async () => {
      const dir = await projectFor(tool, { ...IDENTITY, ...MOCKS, ...LANGUAGE, ...RESET })
      await assertPasses(tool, dir, 16, '--pool=forks', '--coverage', '--coverage.reporter=lcovonly')
      assertCoverage(dir)
    })

    test('in threads with no isolation, each test file has its own mocks, and coverage counts managed files', async () => {
      const dir = await projectFor(tool, SHARING_A_WORKER)
      await assertPasses(tool, dir, 2, '--pool=threads', '--no-isolate', '--coverage', '--coverage.reporter=lcovonly')
      assertCoverage(dir)
    })

    test('watch mode runs a test again when a file that it autoloaded is saved', async () => {
      const dir = await projectFor(tool, {
        'src/a.test.ts': `${HEAD}test('send', () => expect(App.Services.Mailer.send()).toBe('sent'))`,
        'watch.js': `import { writeFileSync } from 'node:fs'
        import { startVitest } from 'vitest/node'
        const outcomes = []
        let ended
        const onTestRunEnd = (_modules, _errors, outcome) => outcomes.push(outcome) === 2 && ended()
        const vitest = await startVitest('test', [], { watch: true, reporters: [{ onTestRunEnd }] })
        // Saved until it is seen, since the watcher may still be starting.
        const save = setInterval(writeFileSync, 1000, 'src/app/services/mailer.ts', 'export const Mailer = { send() {} }')
        await new Promise((resolve) => { ended = resolve })
        clearInterval(save)
        console.log(JSON.stringify(outcomes))
        await vitest.close()
        process.exit(0)`,
      })
      assert.match((await node(tool, dir, ['watch.js'])).stdout, /^\["passed","failed"\]$/m)
    })
  })
}

test('Vitest works with a written manifest', async () => {
  const dir = await projectFor(undefined, {
    'src/setup.ts': files['src/setup.ts']
      .replace('Loader({', 'Loader({ manifest,')
      .replace('\n', `\nimport manifest from './app.manifest.gen'\n`),
    'src/b.test.ts': `${HEAD}import { Status } from './app/status'\ntest('b', () => expect(App.Status).toBe(Status))`,
  })
  await node(undefined, dir, ['../node_modules/typewerk/dist/cli.js', 'manifest', 'src/setup.ts'])
  await assertPasses(undefined, dir, 1)
})

describe('what Vitest is told', () => {
  async function outputOfRead(extra, ...args) {
    const dir = await projectFor(undefined, { 'src/a.test.ts': `${HEAD}test('read', () => App.Status)`, ...extra })
    const { stdout, stderr } = await node(undefined, dir, [...VITEST, ...args], run)
    return stdout + stderr
  }

  test('a vm pool gets a clear error', async () => {
    assert.match(
      await outputOfRead({}, '--pool=vmThreads'),
      /can't autoload in Vitest's vmThreads pool\n +Set test\.pool/,
    )
  })

  test('without the plugin, a warning says to add it', async () => {
    const output = await outputOfRead({ 'vitest.config.js': 'export default {}' })
    assert.match(output, /TYPEWERK_VITEST_PLUGIN.*second copies.*'typewerk\/vite'/s)
  })

  test('a release that lacks a part which the plugin needs gets an error that names it', async () => {
    const output = await outputOfRead({
      'src/a.test.ts': `${HEAD}test('read', () => {
        delete globalThis.__vitest_mocker__.moduleRunner.evaluator.stubs
        App.Status
      })`,
    })
    assert.match(output, /Vitest 3\.2, 4 and 5, but this 4\.\S+ lacks moduleRunner\.evaluator\.stubs.*update Typewerk/s)
  })

  test('a release that is not known to work is refused, also one too old to call the plugin', async () => {
    const dir = await project({
      'node_modules/vitest/package.json': { name: 'vitest', version: '2.1.9' },
      'main.js': `import typewerk from 'typewerk/vite'
        const plugin = typewerk().find(({ configureVitest }) => configureVitest)
        const report = ({ message }) => console.log(message)
        for (const version of ['3.1.4', '6.0.0']) await plugin.configureVitest({ vitest: { version } }).catch(report)
        await Promise.resolve({ plugins: [{ name: 'vitest:mocks' }] }).then(plugin.configResolved).catch(report)`,
    })
    const refusal = (version) =>
      `Typewerk's plugin works with Vitest 3.2, 4 and 5, but this is ${version}\n  Install one of those, or a Typewerk that knows this one\n`
    assert.equal((await node(undefined, dir, ['main.js'])).stdout, ['3.1.4', '6.0.0', '2.1.9'].map(refusal).join(''))
  })
})
