// Where Node lacks an internal, or the compiler can't load, `typewerk dev` goes on under tsx.
import assert from 'node:assert/strict'
import { join } from 'node:path'
import { test } from 'node:test'
import { setupModule } from '../cli/support.js'
import { writeTree } from '../support/tree.js'
import { LOSSES } from './losses.js'
import { server, startDev } from './support.js'

/** Node itself can't listen without the property, so it is only hidden from the check. */
const withoutOnServer = (key) => `const net = require('node:net'), { createServer } = net
  net.createServer = (...args) => new Proxy(createServer(...args), { has: (target, key) => key !== '${key}' && key in target })`
const pipe =
  "process[Object.getOwnPropertySymbols(process).find(({ description }) => description === 'kChannelHandle')]"

const DEVS_LOSSES = {
  'no server._listen2': withoutOnServer('_listen2'),
  'no server._handle': withoutOnServer('_handle'),
  'no process._send': 'delete process._send',
  'no process[kChannelHandle]': `delete ${pipe}`,
  ...Object.fromEntries(
    ['readStart', 'readStop', 'hasRef', 'close'].map((name) => [
      `no handle.${name}`,
      `if (process.send) ${pipe}.${name} = undefined`,
    ]),
  ),
  'no Module.prototype.load': `const { prototype } = require('node:module'), { load } = prototype
    Object.defineProperty(prototype, 'load', { get() { return this === prototype ? undefined : load } })`,
}

function startWithout(t, preload, files, options) {
  const NODE_OPTIONS = `--require ${join(writeTree(t, { 'lose.cjs': preload }), 'lose.cjs')}`
  return startDev(t, files, { env: { NODE_OPTIONS }, ...options })
}

for (const [loss, preload] of Object.entries({ ...LOSSES, ...DEVS_LOSSES })) {
  test(`with ${loss}, dev says so once and restarts under tsx`, async (t) => {
    const files = {
      'n.cts': 'exports.n = 1 as number',
      'main.ts': "import n from './n.cjs'; console.log('got', n.n as number, typeof process.send)",
    }
    const dev = await startWithout(t, preload, files, { ready: /runs again at the next save\n/ })
    assert.match(
      dev.firstOutput,
      /^typewerk: .*, so tsx runs the code.*\ngot 1 undefined\n.* ended and runs again.*\n$/,
    )
    assert.ok(dev.firstOutput.includes(loss), dev.firstOutput)
    dev.save({ 'n.cts': 'exports.n = 2 as number' })
    assert.match(await dev.until(/got 2/), /^.* restarted n\.cts\ngot 2$/)
  })
}

test('under tsx each loaded file restarts the server, a broken save is survived, and no process is left', async (t) => {
  const head = `import { createRequire } from 'node:module'; import { spawn } from 'node:child_process'
    import { App } from './app.js'; import a from './a.js'; import b from './.hidden/b.mjs'
    const c = createRequire(import.meta.url)('./c.json')
    spawn(process.execPath, ['-e', 'setInterval(() => {}, 1000)'], { stdio: 'inherit' })
    process.on('SIGINT', () => { console.log('cleaned'); process.exit() })`
  const versions = (n) => ({
    'a.ts': `export default ${n} as number`,
    '.hidden/b.mjs': `export default ${n}`,
    'c.json': `${n}`,
    'app/typed.ts': `export const Typed: number = ${n}`,
    'below.js': `export default ${n}`,
  })
  const dev = await startWithout(t, DEVS_LOSSES['no process._send'], {
    ...versions(1),
    'app/plain.js': "export { default as Plain } from '../below.js'",
    'app.ts': setupModule('.enableReloading()'),
    'main.ts': server(head, '[a, b, c, App.Typed, App.Plain]'),
  })
  const answer = [1, 1, 1, 1, 1]
  assert.equal(await dev.get('/', { agent: false }), answer.join())
  for (const [index, [name, text]] of Object.entries(versions(2)).entries()) {
    dev.save({ [name]: text })
    assert.doesNotMatch(await dev.until(/listening/), /so tsx runs|spare/)
    answer[index] = 2
    assert.equal(await dev.get('/', { agent: false }), answer.join(), name)
  }
  dev.save({ 'a.ts': 'const = 1' })
  await dev.until(/failed with exit code 1/)
  dev.save({ 'a.ts': 'export default 3' })
  await dev.until(/listening/)
  dev.child.kill('SIGINT')
  await dev.until(/cleaned/)
  // The output closes only when every process that has inherited it has gone.
  assert.deepEqual(await dev.closed, [null, 'SIGINT'])
})

test('a loss in the middle of a session frees the held port for the program under tsx', async (t) => {
  const lose = "if (require('node:fs').existsSync('lost')) delete process._send"
  const dev = await startWithout(t, lose, { 'main.ts': server('', '1') })
  dev.save({ lost: '', 'main.ts': server('', '2') })
  await dev.until(/so tsx runs the code.*listening/s)
  assert.equal(await dev.get(), '2')
})
