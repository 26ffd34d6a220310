// Which of Node's functions a program finds replaced under `typewerk dev`.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { nodeJson } from '../support/process.js'
import { HAS_SYNC_HOOKS } from '../support/tools.js'
import { server, startDev } from './support.js'

/** Describes each function and accessor of the globals, the built-in modules and their members. */
const DESCRIBE = `import { builtinModules } from 'node:module'
import { types } from 'node:util'
const skipped = ['constants', 'sys', 'punycode', 'domain', 'repl', 'trace_events', 'wasi', 'inspector/promises']
const modules = builtinModules.filter((name) => !/^_|:/.test(name) && !skipped.includes(name))
export function describeNode() {
  const found = {}
  const seen = new Set([globalThis, process.moduleLoadList, process.getBuiltinModule('module')._cache])
  const text = (value) => typeof value !== 'function' ? '' : types.isProxy(value) ? 'proxy' : Function.prototype.toString.call(value)
  const queue = modules.map((name) => [name, process.getBuiltinModule(name), 0])
  for (const name of Object.getOwnPropertyNames(globalThis)) {
    found[name] = text(globalThis[name])
    queue.push([name, globalThis[name], 0])
  }
  for (const [path, holder, depth] of queue) {
    if (Object(holder) !== holder || seen.has(holder)) continue
    seen.add(holder)
    for (const [key, { value, get }] of Object.entries(Object.getOwnPropertyDescriptors(holder))) {
      if (key === 'constructor') continue
      if (text(value ?? get)) found[path + '.' + key] = text(value ?? get)
      if (depth < 2 && key !== '_events') queue.push([path + '.' + key, value, depth + 1])
    }
  }
  return found
}`

const inThreeForms = (...names) => names.flatMap((name) => [`fs.${name}`, `fs.${name}Sync`, `fs/promises.${name}`])

/** What it takes to run TypeScript. */
const RUNNERS = [
  ...[
    'module._load',
    'module._resolveFilename',
    'module.runMain',
    'process._fatalException',
    'Error.prepareStackTrace',
  ],
  ...['.ts', '.tsx', '.cts', '.mts', '.jsx'].map((extension) => `module._extensions.${extension}`),
  ...(HAS_SYNC_HOOKS ? [] : ['module.register', 'module._extensions..js']),
]
const DEVS = [
  ...inThreeForms('readFile', 'readdir', 'opendir', 'open', 'writeFile', 'truncate'),
  ...inThreeForms('unlink', 'rm', 'copyFile', 'cp', 'symlink', 'link', 'rename'),
  ...['fs.read', 'fs.readSync', 'fs.write', 'fs.writeSync', 'fs/promises.appendFile'],
  ...['process.loadEnvFile', 'process.stdout', 'process.stderr'],
  ...['child_process.spawnSync', 'child_process.execSync', 'child_process.execFileSync'],
  ...['module.prototype.load', 'net.Server.prototype._listen2', 'process.stdin', 'worker_threads.Worker'],
]

async function startComparing(t, args) {
  const main = server(
    "import { describeNode } from './describe.js'; const atBoot = describeNode()",
    "JSON.stringify(request.url === '/boot' ? atBoot : describeNode())",
  )
  const plainMain = "import { describeNode } from './describe.js'; console.log(JSON.stringify(describeNode()))"
  const dev = await startDev(t, { 'describe.js': DESCRIBE, 'plain.js': plainMain, 'main.ts': main }, { args })
  const plain = await nodeJson(dev.dir, ['plain.js'])
  const replaced = async (path) => {
    const found = JSON.parse(await dev.get(path))
    return Object.keys({ ...plain, ...found })
      .filter((name) => found[name] !== plain[name])
      .sort()
  }
  return { dev, main, replaced }
}

test('with --no-spare, nothing is patched for the spare, not even during the boot', async (t) => {
  const { replaced } = await startComparing(t, ['--no-spare', 'main.ts'])
  for (const path of ['/boot', '/']) assert.deepEqual(await replaced(path), [...RUNNERS, ...DEVS].sort())
})

test('once the program has booted, a spare has taken away all its patches but that of uptime', async (t) => {
  const { dev, main, replaced } = await startComparing(t, ['main.ts'])
  await dev.spareIsReady()
  const atBoot = await replaced('/boot')
  t.diagnostic(`${atBoot.length} during the boot, and ${RUNNERS.length + DEVS.length} without a spare`)
  assert.ok(atBoot.includes('Date.now'))
  assert.deepEqual(await replaced(), [...RUNNERS, ...DEVS].sort())
  dev.save({ 'main.ts': `${main}//` })
  await dev.spareIsReady()
  assert.deepEqual(await replaced(), [...RUNNERS, ...DEVS, 'process.uptime'].sort())
})

test("taking a patch away doesn't put the program's own patches into its imports", async (t) => {
  const head = "import os, { hostname } from 'node:os'; os.hostname = () => 'patched ' + typeof hostname()"
  const dev = await startDev(t, { 'main.ts': server(head, 'os.hostname()') })
  await dev.spareIsReady()
  assert.equal(await dev.get(), 'patched string')
})
