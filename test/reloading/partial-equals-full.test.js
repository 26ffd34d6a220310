import assert from 'node:assert/strict'
import { existsSync } from 'node:fs'
import { dirname, join, posix } from 'node:path'
import { test } from 'node:test'
import fc from 'fast-check'
import { Loader, Reloader } from 'typewerk'
import { writeFiles, writeTree } from '../support/tree.js'

// `app` and `engine` are roots of one loader, so files shadow each other; `lib` is another loader's. A file may use
// only those before it, which rules out cycles.
const FILES = [
  ['app/data.json'],
  ['lib/base.ts', 'Lib.Base'],
  ['engine/a.ts', 'App.A'],
  ['app/a.js', 'App.A'],
  ['app/a.ts', 'App.A'],
  ['app/hotel.ts', 'App.Hotel'],
  ['app/hotel/room.ts', 'App.Hotel.Room'],
  ['engine/hotel/rate.ts', 'App.Hotel.Rate'],
  ['app/hotel/room/bed.ts', 'App.Hotel.Room.Bed'],
  ['app/util/index.ts'],
  ['app/util.ts', 'App.Util'],
  ['app/util/collapsed/b.ts', 'App.Util.B'],
  ['lib/deep/er/c.ts', 'Lib.Deep.Er.C'],
  ['app/y.ts', 'App.Y'],
  ['app/z.ts', 'App.Z'],
].map(([path, label]) => ({ path, label }))

const optional = (label) => label.replaceAll('.', '?.')
const above = (label) => label.slice(0, label.lastIndexOf('.'))

/** The ways to depend on another file, as an expression. `import` adds its statement to `head`. */
const USES = {
  import(from, to, head) {
    const specifier = posix.relative(dirname(from.path), to.path).replace(/(?:\/index)?\.[jt]s$/, '')
    // `./a` in a.ts would mean a.ts itself.
    if (from.path.endsWith(`/${specifier}.ts`)) return '0'
    const name = `imported${head.length}`
    head.push(`import ${name} from './${specifier}'`)
    return `${name}.value`
  },
  read: (_from, { label }) => `${optional(label)}?.value`,
  catching: (_from, { label }) => `(() => { try { return ${optional(label)}?.value } catch { return 'caught' } })()`,
  list: (_from, { label }) => `Object.keys(${optional(above(label))} ?? {})`,
  has: (_from, { label }) => `'${label.split('.').at(-1)}' in (${optional(above(label))} ?? {})`,
}

function sourceOf(index, { version, uses, fault }, world) {
  const file = FILES[index]
  if (file.path.endsWith('.json')) return fault ? '{' : JSON.stringify({ value: version })
  const head = []
  const parts = uses.map(([kind, earlier]) => {
    const to = FILES[earlier % index]
    // A name's own namespace is not there until its file has finished.
    const readable = to.label && !to.label.startsWith(file.label ?? '-')
    return USES[readable ? kind : 'import'](file, to, head)
  })
  return `${head.join('\n')}
    const { App, Lib } = worlds.${world}
    ${fault ?? ''}
    export default class { static value = '${file.path}@${version}(' + [${parts}].join(' ') + ')' }`
}

const content = fc.record({
  version: fc.nat(2),
  uses: fc.array(fc.tuple(fc.constantFrom(...Object.keys(USES)), fc.nat(FILES.length)), { maxLength: 3 }),
  fault: fc
    .option(fc.constantFrom('throw new RangeError()', 'const = 1'), { nil: undefined })
    .chain((fault) => fc.nat(7).map((chance) => (chance === 3 ? fault : undefined))),
})
const index = fc.nat(FILES.length - 1)
const edit = fc.oneof(
  { weight: 6, arbitrary: fc.record({ index, content }) },
  { weight: 2, arbitrary: fc.record({ remove: index.map((at) => FILES[at].path) }) },
  { weight: 1, arbitrary: fc.record({ remove: fc.constantFrom('app/hotel', 'app/util', 'lib/deep', 'engine/hotel') }) },
)
const step = fc.record({
  edits: fc.array(edit, { minLength: 1, maxLength: 3 }),
  rollback: fc.boolean(),
  /** What is read afterwards. The rest stays pending. */
  reads: fc.option(fc.array(index, { maxLength: 5 }), { freq: 2 }),
})
const history = fc.record({
  initial: fc.tuple(...FILES.map(() => fc.option(content, { freq: 6 }))),
  steps: fc.array(step, { minLength: 1, maxLength: 6 }),
})

function newWorld(dir, name, initial) {
  const apply = (edits) =>
    edits.map(({ index, content, remove }) => {
      const path = remove ?? FILES[index].path
      if (!remove) writeFiles(dir, { [path]: sourceOf(index, content, name) })
      else if (existsSync(join(dir, path))) writeFiles(dir, { [path]: null })
      return join(dir, path)
    })
  writeFiles(dir, { 'app/': '', 'engine/': '', 'lib/': '' })
  apply(initial.flatMap((content, index) => (content ? [{ index, content }] : [])))
  const loaders = [
    new Loader().pushDir(join(dir, 'app')).pushDir(join(dir, 'engine')).collapse('util/collapsed'),
    new Loader({ name: 'Lib' }).pushDir(join(dir, 'lib')),
  ]
  const [App, Lib] = loaders.map((loader) => loader.enableReloading().setup())
  globalThis.worlds = { ...globalThis.worlds, [name]: { App, Lib } }
  const describe = ({ label = 'App' }) => {
    try {
      const value = label.split('.').reduce((holder, cname) => holder?.[cname], { App, Lib })
      return `${label}: ${value?.value} [${Object.keys(value ?? {})}]`
    } catch (error) {
      return `${label}: ${error.code ?? error.name}`
    }
  }
  return { apply, loaders, read: (indexes) => (indexes?.map((at) => FILES[at]) ?? FILES).map(describe) }
}

const DRIVERS = {
  'loader.reload({ only })': ({ loaders }) =>
    function reload(only, rollback) {
      try {
        loaders[0].reload({ only, rollback })
      } catch (error) {
        if (!rollback) throw error
        reload(only, false)
      }
    },
  "a Reloader with scope 'changed'"({ loaders }) {
    const reloader = new Reloader(loaders, { scope: 'changed' })
    return () => reloader.wrap(() => {})
  },
}

for (const [name, driverFor] of Object.entries(DRIVERS)) {
  test(`after random edits, ${name} gives the values that a full reload gives`, async (t) => {
    const base = writeTree(t)
    let runs = 0
    const property = fc.asyncProperty(history, async ({ initial, steps }) => {
      runs++
      const [partial, full] = ['partial', 'full'].map((world) => newWorld(join(base, world + runs), world, initial))
      try {
        const reload = driverFor(partial)
        partial.read()
        for (const { edits, rollback, reads } of steps) {
          await reload(partial.apply(edits), rollback)
          full.apply(edits)
          for (const loader of full.loaders) loader.reload()
          assert.deepEqual(partial.read(reads), full.read(reads))
        }
        assert.deepEqual(partial.read(), full.read())
      } finally {
        for (const loader of [...partial.loaders, ...full.loaders]) loader.unregister()
      }
    })
    const { PROPERTY_SEED = 4, PROPERTY_RUNS = 50 } = process.env
    await fc.assert(property, {
      seed: Number(PROPERTY_SEED),
      numRuns: Number(PROPERTY_RUNS),
      includeErrorInReport: true,
    })
  })
}
