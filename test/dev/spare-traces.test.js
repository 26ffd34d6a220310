// One probe prints all that it can see of the process. After a restart through a spare it must print what it prints in a
// fresh process: before the packages are required, after that, and once their imports have gone.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { again, esPackage, sameAsFresh } from './spare-support.js'

const PROBE = `const events = require('events'), util = require('util')
const isOurs = (key) => /typewerk/i.test(String(key))
const keys = (object) => Reflect.ownKeys(object).filter((key) => !isOurs(key)).map(String)
const isLazy = (name) => globalThis.__lookupGetter__(name) !== undefined
module.exports = (...more) => {
  for (const seen of [
    keys(globalThis).map((name) => name + (isLazy(name) ? '?' : '')),
    Object.entries(process.env).filter(([name]) => name.startsWith('SET_')),
    Object.keys(require.cache).filter((file) => file.includes('node_modules') && file.startsWith(__dirname)).map((file) => file.slice(__dirname.length)),
    [Uint8Array.prototype, Object.getPrototypeOf(Int8Array).prototype, Intl, Intl.NumberFormat.prototype, URL.prototype].map(keys),
    [require('fs').promises, require('stream').Readable.prototype, util.inspect.styles, Object.getPrototypeOf(performance)].map(keys),
    [Error.stackTraceLimit, events.defaultMaxListeners, util.inspect.defaultOptions.depth, require('dns').getDefaultResultOrder()],
    [require('http').globalAgent.maxSockets, process.stdout.listenerCount('marked'), process.exitCode, process.argv.slice(2)],
    [require('diagnostics_channel').hasSubscribers('marked'), new Error('formatted').stack.split('\\n')[0]],
    more,
  ]) console.log(JSON.stringify(seen))
}`

const requiring = (names, setup = '') =>
  `const probe = require('./probe.cjs'); ${setup}; probe()\n${names.map((name) => `require('${name}')`).join('\n')}\nprobe()`

const probing = (t, packages, versions) =>
  sameAsFresh(t, { ...packages, 'probe.cjs': PROBE }, versions, {
    entry: 'main.cjs',
    env: { SET_A: 'a', SET_B: 'b', SET_C: 'c' },
  })

test('changes to any shared object are hidden until the import, and gone with it', async (t) => {
  const packages = {
    fills: `Uint8Array.prototype.toBase58 = Object.getPrototypeOf(Int8Array).prototype.sum = Intl.Fancy = () => {}
      Intl.NumberFormat.prototype.fancy = URL.prototype.fancy = globalThis[Symbol.for('fills')] = 1`,
    wakes: 'exports.classes = [CompressionStream, BroadcastChannel]; Object.getPrototypeOf(performance).fancy = 1',
    patches: `require('fs').promises.fancy = require('stream').Readable.prototype.fancy = require('util').inspect.styles.fancy = 1
      require('http').globalAgent.maxSockets = 7; process.stdout.on('marked', () => {})`,
    formats: "Error.stackTraceLimit = 77; Error.prepareStackTrace = () => 'by a package'",
    variables: "delete process.env.SET_A; process.env.SET_Z = 'z'; process.env.SET_B = 'changed'",
  }
  const names = Object.keys(packages)
  const said = await probing(t, packages, [...again(requiring(names)), requiring(names.toReversed()), requiring([])])
  for (const name of names) assert.match(said, new RegExp(`${name}/index.js was loaded ahead`))
})

test("a package's settings come after the program's earlier ones, also those that Node keeps to itself", async (t) => {
  const packages = {
    limits: 'Error.stackTraceLimit = 10',
    listeners: "require('events').defaultMaxListeners = 50",
    inspects: "require('util').inspect.defaultOptions.depth = 9; require('dns').setDefaultResultOrder('ipv4first')",
    subscribes: "require('diagnostics_channel').subscribe('marked', () => {})",
    doubles: "exports.most = require('events').defaultMaxListeners * 2",
  }
  const main = (setup) => `${requiring(Object.keys(packages).reverse(), setup)}; probe(require('doubles').most)`
  const setup = "Error.stackTraceLimit = 3; require('events').defaultMaxListeners = 20"
  await probing(t, packages, [main(''), main(setup)])
})

test('a package sees a polyfill that a save has put before it', async (t) => {
  const packages = {
    checks: 'exports.seen = [typeof Intl.Fancy, typeof Uint8Array.prototype.toBase58, typeof crypto.fancy]',
  }
  const setups = ['', 'Intl.Fancy = 1', '', 'Uint8Array.prototype.toBase58 = 1', '', 'crypto.fancy = 1']
  const versions = setups.map((setup) => `${setup}; console.log(require('checks').seen.join())`)
  await sameAsFresh(t, packages, versions, { entry: 'main.cjs' })
})

test("Node's own undici is loaded no earlier than in a fresh process", async (t) => {
  const packages = { client: 'exports.Response = Response', ...esPackage('server', "import 'node:http'") }
  const look = "console.log(Symbol.for('undici.globalDispatcher.1') in globalThis)"
  const main = `${look}; await import('server'); ${look}; await import('client'); ${look}`
  const withHttp = `import 'node:http'; ${main}`
  await sameAsFresh(t, packages, [...again(main), ...again(withHttp), main], { entry: 'main.mjs' })
})

test('a spare neither prints nor warns', async (t) => {
  const packages = {
    // The first run knows no reason to leave this one to the program.
    chatty: "if (require('fs').existsSync(__dirname + '/seen')) process.stdout.write('chatty\\n')",
    deprecated: "require('util').deprecate(() => {}, 'old')()",
  }
  const main = `import { createRequire } from 'node:module'; import fs from 'node:fs'; import 'node:sys'
    process.on('warning', ({ message }) => message === 'old' && console.log(message))
    const require = createRequire(import.meta.url)
    console.log('first'), require('chatty'), require('deprecated'), fs.writeFileSync('node_modules/chatty/seen', '')`
  const said = await sameAsFresh(t, packages, again(main), { entry: 'main.mjs', env: { NODE_NO_WARNINGS: '1' } })
  assert.match(said, /node:sys spoils this spare: it warns/)
  assert.match(said, /chatty\/index.js spoils this spare/)
  assert.equal(said.match(/^chatty$/gm).length, 1)
})

test('a plugin leaves no mark before its import, however that has moved or gone', async (t) => {
  const packages = {
    core: 'const all = []; exports.add = (name) => all.push(name); exports.all = () => all',
    framework: "exports.plugins = require('core').all",
    plugin: "require('core').add('plugin')",
    'look.ts': "import { plugins } from 'framework'; console.log(plugins().length)",
    'plug.ts': "import 'plugin'",
  }
  const main = (lines) => `import { plugins } from 'framework'; ${lines}; console.log(plugins().length)`
  await sameAsFresh(t, packages, [
    main("import './plug.js'; import './look.js'"),
    main("import './look.js'; import './plug.js'"),
    main("await import('./plug.js')"),
    main(''),
  ])
})

test('a package that needs an earlier one is loaded ahead, unless code between the two has that one', async (t) => {
  const packages = {
    common: 'exports.all = []',
    core: "const { all } = require('common'); exports.seen = [...all]; all.push('core')",
    ...esPackage('preset', "import common from 'common'; common.all.push('preset')"),
    'other.ts': "console.log('other')",
    'setup.ts': "import { all } from 'common'; console.log(all.push('setup'))",
  }
  const main = (between) => `import { all } from 'common'; ${between}; import { seen } from 'core'
    console.log(JSON.stringify([seen, all]))`
  const [apart, configured, preset] = ["'./other.js'", "'./setup.js'", "'preset'"].map((what) => main(`import ${what}`))
  const said = await sameAsFresh(t, packages, [main(''), apart, ...again(configured), main(''), ...again(preset)])
  assert.equal(said.match(/core\/index.js was loaded ahead/g).length, 1)
})
