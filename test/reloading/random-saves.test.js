// Every version of the files is numbered, so an answer shows which versions it was made of. A save of several files
// passes through states on disk, and an answer must be made of one of those.
import assert from 'node:assert/strict'
import { closeSync, openSync, renameSync, rmSync, writeFileSync, writeSync } from 'node:fs'
import { join } from 'node:path'
import { describe, test } from 'node:test'
import { setTimeout as pause } from 'node:timers/promises'
import fc from 'fast-check'
import { writeProject } from '../support/tree.js'
import { get, startServer } from './support.js'

const FILES = ['app/first.ts', 'app/deep/second.ts', 'app/deep/index.ts', 'app/data.json', 'app/lazy/third.ts']
const [CLIENTS, SAVES] = [4, 25]

const sound = (file, version) => (file.endsWith('.json') ? `${version}` : `export default ${version} as number\n`)
const FAULTS = { syntax: 'export default {{', throws: 'throw new Error("broken")', exits: 'process.exit(1)' }

const SERVER = `
  import { createServer } from 'node:http'
  import { setTimeout as pause } from 'node:timers/promises'
  import { Loader, Reloader } from 'typewerk'
  const { SCOPE: scope, ON_ERROR: onError, WATCH } = process.env
  const loader = new Loader().pushDir('app').enableReloading(), App = loader.setup()
  const reloader = new Reloader(loader, { scope, onError, drainTimeout: Infinity, logger() {} })
  if (WATCH) await reloader.watch()
  let turn = 0
  async function readAll() {
    const versions = []
    for (const read of [() => App.First, () => App.Deep.Second, () => App.Barrel(), () => App.Data(), () => App.Lazy.Third]) {
      versions.push(await read() ?? null)
      await pause(turn++ % 3)
    }
    return versions
  }
  const jobs = new Set(), latest = []
  async function work(signal, index) {
    while (!signal.aborted) {
      latest[index] = await reloader.wrap(readAll).catch(() => pause(2))
      if (latest[index]) jobs.add(JSON.stringify(latest[index]))
    }
  }
  reloader.toPrepare(() => { for (const index of [0, 1]) work(reloader.signal, index) })
  const handle = reloader.handler(async (request, response) => response.end(JSON.stringify(await readAll())))
  const server = createServer(async (request, response) => {
    if (request.url === '/jobs') return response.end(JSON.stringify({ all: [...jobs].map((job) => JSON.parse(job)), latest }))
    try { await handle(request, response) } catch { response.writeHead(500).end() }
  })
  server.listen(0, '127.0.0.1', () => console.log('http://127.0.0.1:' + server.address().port))`

/** The pauses are the editor's. */
const EDITORS = {
  atOnce: (path, text) => writeFileSync(path, text),
  byRename(path, text) {
    writeFileSync(`${path}.tmp`, text)
    renameSync(`${path}.tmp`, path)
  },
  async truncateFirst(path, text) {
    const descriptor = openSync(path, 'w')
    await pause(5)
    writeSync(descriptor, text)
    closeSync(descriptor)
  },
  async backupFirst(path, text) {
    writeFileSync(path, '', { flag: 'a' })
    renameSync(path, `${path}~`)
    await pause(5)
    writeFileSync(path, text)
    rmSync(`${path}~`)
  },
}

const edit = (faults) =>
  fc.record({
    file: fc.nat(FILES.length - 1),
    editor: fc.constantFrom(...Object.keys(EDITORS)),
    fault: fc.oneof(
      { arbitrary: fc.constant(undefined), weight: 6 },
      { arbitrary: fc.constantFrom(...faults), weight: 1 },
    ),
  })

async function play(t, env, seed, faults) {
  const dir = writeProject(t, {
    ...Object.fromEntries(FILES.map((file) => [file, sound(file, 0)])),
    // Its import is static and the other's is not, and neither file has a name.
    'app/barrel.ts': "import version from './deep/index.js'\nexport const Barrel = () => version",
    'app/data.ts': "export const Data = async () => (await import('./data.json', { with: { type: 'json' } })).default",
    'server.js': SERVER,
  })
  const { url } = await startServer(t, dir, ['server.js'], env)
  const state = FILES.map(() => 0)
  const stood = new Set([JSON.stringify(state)])
  const answers = []
  const ask = async () => {
    const { status, body } = await get(url)
    answers.push(status === 200 ? body : undefined)
    return answers.at(-1)
  }
  let version = 0
  const save = async ({ file, editor, fault }) => {
    const path = join(dir, FILES[file])
    if (fault === 'deleted') rmSync(path, { force: true })
    else await EDITORS[editor](path, fault ? FAULTS[fault] : sound(FILES[file], ++version))
    state[file] = fault ? null : version
    stood.add(JSON.stringify(state))
  }

  await ask()
  let isSaving = true
  const clients = Array.from({ length: CLIENTS }, async () => {
    while (isSaving) await ask()
  })
  try {
    for (const edits of fc.sample(fc.array(edit(faults), { minLength: 1, maxLength: 3 }), { seed, numRuns: SAVES })) {
      for (const each of edits) await save(each)
      const answer = await ask()
      const broken = [...state.keys()].filter((file) => state[file] === null)
      for (const file of broken) await save({ file, editor: edits[0].editor })
      // A unit that began while a file was missing imports it from the disk, so that must end before the next saves.
      assert.equal(broken.length > 0 ? await ask() : answer, JSON.stringify(state), 'a save was not served')
    }
  } finally {
    isSaving = false
    await Promise.all(clients)
  }

  let jobs
  do jobs = JSON.parse((await get(`${url}/jobs`)).body)
  while (!jobs.latest.every((latest) => String(latest) === String(state)))
  assert.equal(await ask(), JSON.stringify(state))
  const seen = [...answers.filter(Boolean), ...jobs.all.map((job) => JSON.stringify(job))]
  assert.deepEqual(
    seen.filter((answer) => !stood.has(answer)),
    [],
    'these never stood on disk',
  )
  assert.ok(new Set(seen).size > SAVES / 2)
  return answers
}

describe('random saves against requests and workers', { concurrency: 2, timeout: 180_000 }, () => {
  let seed = Number(process.env.SEED ?? 1)
  for (const SCOPE of ['all', 'changed']) {
    for (const ON_ERROR of ['show', 'keep', 'throw']) {
      const own = seed++
      const WATCH = own % 4 !== 0 && process.platform === 'linux' ? 'yes' : ''
      const faults = ['syntax', 'throws', 'deleted', ...(ON_ERROR === 'throw' ? [] : ['exits'])]
      test(`tear nothing and hang nothing, and the last is served ('${SCOPE}', '${ON_ERROR}', seed ${own})`, (t) =>
        play(t, { SCOPE, ON_ERROR, WATCH }, own, faults))
    }
    test(`fail no request if each is sound, whatever the editor ('${SCOPE}')`, async (t) => {
      const answers = await play(
        t,
        { SCOPE, ON_ERROR: 'show', WATCH: SCOPE === 'all' && process.platform === 'linux' ? 'yes' : '' },
        seed,
        [undefined],
      )
      assert.equal(answers.filter((answer) => answer === undefined).length, 0)
    })
  }
})
