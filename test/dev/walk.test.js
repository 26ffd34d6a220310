// Random saves under `typewerk dev`, while requests are in flight. A fresh process says what each must lead to.
// WALK_SEED and WALK_STEPS give another walk.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import fc from 'fast-check'
import { typewerk } from '../cli/support.js'
import { startDev } from './support.js'

const SEED = Number(process.env.WALK_SEED ?? 7)
const STEPS = Number(process.env.WALK_STEPS ?? 24)
const FAILS = 'fails'
const PARTS = ['a', 'b', 'c', 'inner/d', 'inner/deep/e']

/** A request reads the parts twice, with a wait between, so that its answer shows if the code has changed under it. */
const main = (hasReloader, version) => `import { createServer } from 'node:http'
import { setTimeout } from 'node:timers/promises'
import { Loader, Reloader } from 'typewerk'
const isServing = !process.argv.includes('once')
const loader = new Loader().pushDir('app').doNotEagerLoad('unused')
const reloads: boolean = ${hasReloader} && isServing
if (reloads) loader.enableReloading()
const App: any = loader.setup()
if (!reloads) loader.eagerLoad()
const textsIn = (value: any): string[] => (typeof value === 'string' ? [value] : Object.values(value).flatMap(textsIn))
async function answer() {
  const first = textsIn(App.Parts).sort()
  await setTimeout(3)
  return \`main ${version}: \${first} / \${textsIn(App.Parts).sort()}\`
}
const handle = async (_request: unknown, response: any) => response.end(await answer())
if (!isServing) process.stdout.write(await answer())
else
  createServer(reloads ? new Reloader(loader).handler(handle) : handle)
    .listen(Number(process.env.PORT), '127.0.0.1', () => console.log('listening'))
`

function part(name, version, imported) {
  const specifier = `${'../'.repeat(name.split('/').length)}${imported}`
  const attributes = imported?.endsWith('.json') ? " with { type: 'json' }" : ''
  const head = imported ? `import other from '${specifier}'${attributes}` : "const other = ''"
  return `${head}\nconst text: string = \`${name}${version}(\${other})\`\nexport default text\n`
}

const shared = (version) => `export default 'shared${version}' as string\n`

const choices = fc.record({
  kind: fc.constantFrom('edit', 'edit', 'import', 'import', 'remove', 'break', 'shared', 'data', 'main'),
  name: fc.constantFrom(...PARTS.slice(1)),
  imported: fc.constantFrom('parts/a.js', 'data.json', '../lib/shared.js'),
})

/** Each save is of one file, so the disk is never in a state between two steps. */
function saveFor({ kind, name, imported }, version, files, hasReloader) {
  const file = `app/parts/${name}.ts`
  return {
    edit: ['app/parts/a.ts', part('a', version, imported === 'parts/a.js' ? undefined : imported)],
    import: [file, part(name, version, imported)],
    remove: [file, files[file] ? null : part(name, version)],
    break: [version % 2 ? file : 'app/parts/a.ts', version % 3 ? 'export default {{\n' : 'throw new Error("no")\n'],
    shared: ['lib/shared.ts', shared(version)],
    data: ['app/data.json', `"data${version}"\n`],
    main: ['main.ts', main(hasReloader, version)],
  }[kind]
}

function firstFiles(hasReloader) {
  // With this many files a Reloader relies on a watcher.
  const unused = Array.from({ length: hasReloader ? 220 : 0 }, (_, n) => [`app/unused/n${n}.js`, 'export default 0'])
  return {
    ...Object.fromEntries(unused),
    'main.ts': main(hasReloader, 0),
    'lib/shared.ts': shared(0),
    'app/data.json': '"data0"\n',
    'app/parts/a.ts': part('a', 0, '../lib/shared.js'),
    'app/parts/b.ts': part('b', 0, 'data.json'),
  }
}

for (const hasReloader of [true, false]) {
  test(`each answer is that of a fresh process, ${hasReloader ? 'with' : 'without'} a Reloader`, async (t) => {
    const files = firstFiles(hasReloader)
    const dev = await startDev(t, files)
    const ask = async () => {
      const { response, text } = await dev.ask()
      return response.statusCode === 500 ? FAILS : text
    }
    const askFreshProcess = async () => {
      const { status, stdout } = await typewerk(dev.dir, 'run', 'main.ts', 'once')
      return status === 0 ? stdout : FAILS
    }
    /** By step, the right answer and the file that was saved. */
    const [expected, saved] = [[await askFreshProcess()], ['nothing']]
    assert.match(expected[0], /^main 0: a0\(shared0\),b0\(data0\) \//)

    const answers = []
    let isWalking = true
    const keepAsking = async () => {
      while (isWalking) {
        const sentAt = saved.length - 1
        const answer = await ask().catch(String)
        answers.push({ sentAt, answer, answeredAt: saved.length - 1 })
      }
    }
    const step = async (file, text) => {
      dev.save({ [file]: text })
      saved.push(file)
      const answer = await ask()
      expected.push(await askFreshProcess())
      assert.equal(answer, expected.at(-1), `seed ${SEED}, after the saves of ${saved.slice(1).join(', ')}`)
    }
    const clients = [keepAsking(), keepAsking()]
    try {
      for (const choice of fc.sample(choices, { seed: SEED, numRuns: STEPS, unbiased: true })) {
        const [file, text] = saveFor(choice, saved.length, files, hasReloader)
        await step(file, text)
        // A broken save is taken back, or all later steps would only see it fail.
        if (expected.at(-1) === FAILS) await step(file, files[file] ?? null)
        else files[file] = text
      }
    } finally {
      isWalking = false
      await Promise.all(clients)
    }

    // A request that was in flight may have had the code of any step from its start to its end.
    const wrong = answers.filter(
      ({ sentAt, answer, answeredAt }) => !expected.slice(sentAt, answeredAt + 1).includes(answer),
    )
    assert.deepEqual(wrong.slice(0, 3), [], `seed ${SEED}, with the saves of ${saved.slice(1).join(', ')}`)
    assert.ok(answers.some(({ sentAt, answeredAt }) => answeredAt > sentAt))
    assert.ok(new Set(expected).size > STEPS / 3, 'too few saves have changed the answer')
    t.diagnostic(`${answers.length} requests, ${expected.filter((answer) => answer === FAILS).length} broken saves`)
  })
}
