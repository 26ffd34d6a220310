// A program must not be able to tell a spare from a fresh process.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { again, sameAsFresh } from './spare-support.js'
import { server, startDev } from './support.js'

test('real packages are loaded ahead, and work', async (t) => {
  const main = `import 'reflect-metadata'; import express from 'express'; import { EntitySchema } from 'typeorm'; import { Hono } from 'hono'
    console.log(typeof Reflect.getMetadata, typeof express().use, EntitySchema.name, typeof new Hono().fetch)`
  const dev = await startDev(
    t,
    { 'main.ts': main },
    { ready: /runs again/, packages: ['reflect-metadata', 'express', 'typeorm', 'hono'] },
  )
  await dev.spareIsReady()
  dev.save({ 'main.ts': `${main}\n` })
  const output = await dev.until(/function function EntitySchema function/)
  for (const name of ['express', 'typeorm']) assert.match(output, new RegExp(`${name}/index.js was loaded ahead`))
})

test('a pause in the boot keeps no later package from being loaded ahead', async (t) => {
  const main = `import { once } from 'node:events'
    console.log('paused'), await once(process.stdin, 'data'), await import('late'), process.exit()`
  const dev = await startDev(t, { 'node_modules/late/index.js': 'exports.a = 1', 'main.ts': main }, { ready: /paused/ })
  await dev.spareIsReady()
  dev.child.stdin.write('go')
  await dev.until(/runs again/)
  await dev.spareIsReady()
  dev.save({ 'main.ts': "import 'late'" })
  assert.match(await dev.until(/runs again/), /late\/index.js was loaded ahead/)
})

test('the process looks the same', async (t) => {
  const head = `import { createRequire } from 'node:module'; import 'lib'
    const { TYPEWERK_ACTIVITY_LOG, ...env } = process.env
    const seen = JSON.stringify([env, process.argv, process.execArgv, typeof process.send, process.connected, process.channel,
      process.eventNames().map((name) => [String(name), process.listenerCount(name)]), Object.keys(globalThis)])`
  const dev = await startDev(t, { 'node_modules/lib/index.js': 'globalThis.lib = 1', 'main.ts': server(head, 'seen') })
  const first = await dev.get()
  await dev.spareIsReady()
  dev.save({ 'main.ts': server(`${head}\n`, 'seen') })
  assert.equal(await dev.get(), first)
  assert.deepEqual(JSON.parse(first).slice(3, 6), ['undefined', null, null])
  await dev.until(/lib\/index.js was loaded ahead/)
})

test('what a package does to globals shows only from its import on, and not at all once that has gone', async (t) => {
  const look = "console.log(globalThis.marked, [].extra, require('path').extra, process.env.MARK)"
  const packages = {
    marker: `Object.defineProperty(globalThis, 'marked', { value: 1 }); Array.prototype.extra = 2; require('path').extra = 3; process.env.MARK = 4`,
  }
  const main = `${look}; require('marker'); ${look}; console.log(Object.getOwnPropertyDescriptor(globalThis, 'marked').configurable)`
  const said = await sameAsFresh(t, packages, [...again(main), look], { entry: 'main.cts' })
  assert.match(said, /marker\/index.js was loaded ahead/)
})

test('a package sees the environment, the globals and the built-in modules as the saved code leaves them', async (t) => {
  const packages = {
    reader: "module.exports = require('./inner')",
    'node_modules/reader/inner.js':
      "exports.seen = [process.env.REGION, globalThis.MODE, require('os').hostname.name, process.cwd().length]",
    'main.ts': "import './setup.js'; import { seen } from 'reader'; console.log(seen.join())",
  }
  const setups = [
    'process.env.REGION = "a"',
    'process.env.REGION = "a" ',
    'process.env.REGION = "b"',
    '',
    'globalThis.MODE = 1',
    '',
    "import os from 'node:os'; os.hostname = function patched() {}",
    '',
    'process.chdir("..")',
  ]
  const said = await sameAsFresh(
    t,
    packages,
    setups.map((setup) => ({ 'setup.ts': `${setup}\nexport {}` })),
  )
  assert.match(said, /was loaded ahead.*is loaded again: the environment.*again: MODE.*again: hostname/s)
})

test('a package with a side effect is loaded only when the program asks for it', async (t) => {
  const packages = {
    prints: "console.log('printed')",
    waits: "Promise.resolve().then(() => console.log('waited'))",
    times: "setTimeout(() => console.log('timed'))",
    listens: "process.on('exit', () => console.log('left'))",
    reads: "exports.text = require('fs').readFileSync('main.cts', 'utf8').length",
    clocks: 'exports.at = Date.now()',
    dates: 'exports.at = new Date()',
    makes: "require('fs').mkdirSync('made', { recursive: true })",
  }
  const main = `const begun = Date.now(); for (const name of ['prints', 'waits', 'times', 'listens', 'makes']) require(name)
    console.log(require('reads').text, require('clocks').at >= begun, require('dates').at >= begun)`
  const said = await sameAsFresh(t, packages, again(main), { entry: 'main.cts' })
  assert.doesNotMatch(said, /was loaded ahead|spoils/)
})

test('a package that builds on one which the program has configured sees that', async (t) => {
  const packages = {
    registry: 'let level; exports.set = (value) => { level = value }; exports.get = () => level',
    first: "require('registry')",
    consumer: "exports.level = require('registry').get()",
  }
  const main = (setup) => `require('first'); ${setup}; console.log(require('consumer').level)`
  await sameAsFresh(t, packages, [main(''), ...again(main("require('registry').set(1)"))], { entry: 'main.cts' })
})

test('a plugin that is no longer imported leaves no mark', async (t) => {
  const packages = {
    core: 'const all = []; exports.add = (name) => all.push(name); exports.all = () => all',
    framework: "exports.plugins = require('core').all",
    plugin: "require('core').add('plugin'); exports.name = 1",
  }
  const main = (line) => `import { plugins } from 'framework'; ${line}; console.log(plugins().length)`
  await sameAsFresh(t, packages, [main("import 'plugin'"), main('')])
})

test('an edited package is loaded anew, whichever its format', async (t) => {
  const packages = {
    old: 'exports.a = 1',
    'node_modules/modern/package.json': { type: 'module', exports: './index.js' },
    'node_modules/modern/index.js': "export * from './inner.js'",
    'node_modules/modern/inner.js': 'export const b = 1',
  }
  const main = "import { a } from 'old'; import { b } from 'modern'; console.log(a, b)"
  await sameAsFresh(t, packages, [
    main,
    { 'node_modules/old/index.js': 'exports.a = 2', 'main.ts': `${main} // 1` },
    { 'node_modules/modern/inner.js': 'export const b = 2', 'main.ts': `${main} // 2` },
  ])
})

test('a package is loaded anew after one of its files was removed', async (t) => {
  const packages = {
    optional: "try { exports.a = require('./extra.js') } catch { exports.a = 'none' }",
    'node_modules/optional/extra.js': 'module.exports = 1',
  }
  const main = "import { a } from 'optional'; console.log(a)"
  await sameAsFresh(t, packages, [main, { 'node_modules/optional/extra.js': null, 'main.ts': `${main} // 1` }])
})

test('hooks that a save adds see the packages', async (t) => {
  const packages = {
    driver: 'exports.name = "driver"',
    orm: 'exports.uses = require("driver").name',
    'node_modules/modern/package.json': { type: 'module', exports: './index.js' },
    'node_modules/modern/index.js': 'export default "plain"',
    'hooks.js': `export const load = (url, context, next) =>
      url.includes('modern') ? { format: 'module', source: 'export default "hooked"', shortCircuit: true } : next(url, context)`,
  }
  const main = (setup) => `import Module from 'node:module'; ${setup}
    console.log((await import('orm')).uses, (await import('modern')).default)`
  const patch =
    "const { require } = Module.prototype; Module.prototype.require = function (id) { return id === 'driver' ? { name: 'traced' } : require.call(this, id) }"
  await sameAsFresh(t, packages, [
    main(''),
    main(patch),
    main(''),
    main("Module.register('./hooks.js', import.meta.url)"),
  ])
})

test('hooks that are installed after the boot cost one restart, and no more', async (t) => {
  const main = server(
    "await import('modern'); import { register } from 'node:module'",
    "(request.url === '/hook' && register('data:text/javascript,'), 'answered')",
  )
  const dev = await startDev(t, {
    'node_modules/modern/package.json': { type: 'module', exports: './index.js' },
    'node_modules/modern/index.js': '',
    'main.ts': main,
  })
  await dev.spareIsReady()
  dev.save({ 'main.ts': `${main}//` })
  await dev.until(/listening/)
  await dev.spareIsReady()
  await assert.rejects(dev.get('/hook'))
  await dev.until(/listening/)
  await dev.spareIsReady()
  assert.equal(await dev.get('/hook'), 'answered')
  dev.save({ 'main.ts': main })
  assert.equal(await dev.get('/hook'), 'answered')
})

test('a file that a spare has compiled is still watched, and is read anew if the program has rewritten it', async (t) => {
  const main = server(
    `import { writeFileSync } from 'node:fs'; import { a } from './a.js'; import { b } from './b.js'
    writeFileSync('made.ts', 'export const made = ' + a); const { made } = await import('./made.js')`,
    '[a, b, made]',
  )
  const dev = await startDev(t, { 'a.ts': 'export const a = 1', 'b.ts': 'export const b = 1', 'main.ts': main })
  await dev.spareIsReady()
  dev.save({ 'a.ts': 'export const a = 2' })
  assert.equal(await dev.get(), '2,1,2')
  dev.save({ 'b.ts': 'export const b = 2' })
  assert.equal(await dev.get(), '2,2,2')
})

test('DEBUG=typewerk tells where the time of a restart went, and why a slow package was left to the program', async (t) => {
  const slow = 'for (const end = Date.now() + 30; Date.now() < end; );'
  const main = server("import 'slow'", "''")
  const dev = await startDev(t, { 'node_modules/slow/index.js': slow, 'main.ts': main })
  await dev.spareIsReady()
  dev.save({ 'main.ts': `${main}//` })
  assert.match(await dev.until(/ \d+ ms {2}slow: it calls now\n.*the project's files/s), /0 ms {2}handing over/)
})
