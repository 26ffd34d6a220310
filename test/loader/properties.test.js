import assert from 'node:assert/strict'
import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import fc from 'fast-check'
import { NameError } from 'typewerk'
import { newLoader } from '../support/loader.js'
import { writeFiles, writeTree } from '../support/tree.js'

const RUNS = { seed: 20261221, numRuns: 60 }
const ROOTS = ['one', 'two']

const segment = fc.constantFrom('a', 'b', 'c-d', 'e')
const place = fc.array(segment, { minLength: 1, maxLength: 3 }).map((segments) => segments.join('/'))
const sourcePath = fc.tuple(fc.constantFrom(...ROOTS), place).map(([root, path]) => `${root}/${path}.ts`)
const patterns = fc.array(
  fc.oneof(
    place,
    place.map((path) => `${path}.ts`),
    segment.map((name) => `**/${name}`),
  ),
  { maxLength: 2 },
)
const project = fc.record({
  files: fc.uniqueArray(sourcePath, { maxLength: 14 }),
  ignore: patterns,
  collapse: patterns,
  reloading: fc.boolean(),
})

/** Each export says, in a key that can't be a name, which file it came from. */
const source = (path, version = 0) => `export default { '-from': '${path}@${version}' }`

function write(t, files) {
  return writeTree(t, { 'one/': '', 'two/': '', ...Object.fromEntries(files.map((path) => [path, source(path)])) })
}

function load(t, dir, { ignore, collapse, reloading }) {
  const loader = newLoader(t).ignore(ignore).collapse(collapse)
  for (const root of ROOTS) loader.pushDir(join(dir, root))
  if (reloading) loader.enableReloading()
  loader.setup()
  return loader
}

/** Every cpath under a namespace, in order, with the file that its value came from. */
function contents(namespace, prefix = '') {
  return Object.keys(namespace)
    .filter((name) => name !== '-from')
    .flatMap((name) => [[prefix + name, namespace[name]['-from']], ...contents(namespace[name], `${prefix}${name}.`)])
}

const cpathsOf = (loader) => [...new Set(Object.values(loader.allExpectedCpaths()))].filter(Boolean).sort()

test('lazy reads in any order, eagerLoad and allExpectedCpaths agree', (t) => {
  fc.assert(
    fc.property(project, fc.infiniteStream(fc.nat()), (config, randoms) => {
      const eager = load(t, write(t, config.files), config)
      eager.eagerLoad()
      const cpaths = cpathsOf(eager)
      assert.deepEqual(
        cpaths.filter((cpath) => !eager.isLoaded(cpath)),
        [],
      )
      assert.deepEqual(
        contents(eager.root)
          .map(([cpath]) => cpath)
          .sort(),
        cpaths,
      )

      const lazy = load(t, write(t, config.files), config)
      const shuffled = cpaths.map((cpath) => [randoms.next().value, cpath]).sort(([a], [b]) => a - b)
      const read = Object.fromEntries(shuffled.map(([, cpath]) => [cpath, lazy.constantize(cpath)['-from']]))
      assert.deepEqual(read, Object.fromEntries(contents(eager.root)))
      for (const loader of [eager, lazy]) loader.unregister()
    }),
    RUNS,
  )
})

test('after random edits a reload equals a fresh loader', (t) => {
  const rounds = fc.array(fc.array(fc.tuple(sourcePath, fc.boolean()), { maxLength: 5 }), {
    minLength: 1,
    maxLength: 3,
  })
  fc.assert(
    fc.property(project, rounds, (config, edits) => {
      const dir = write(t, config.files)
      const loader = load(t, dir, { ...config, reloading: true })
      const present = new Set(config.files)
      for (const [round, changes] of edits.entries()) {
        loader.eagerLoad()
        for (const [path, remove] of changes) {
          const victim = remove ? [...present][path.length % present.size] : undefined
          writeFiles(dir, victim ? { [victim]: null } : { [path]: source(path, round + 1) })
          if (victim) present.delete(victim)
          else present.add(path)
        }
        loader.reload()
        const copy = writeTree(t)
        cpSync(dir, copy, { recursive: true })
        const fresh = load(t, copy, config)
        assert.deepEqual(contents(loader.root), contents(fresh.root))
        fresh.unregister()
      }
      loader.unregister()
    }),
    RUNS,
  )
})

test('constantize of any string gives a managed value or none', (t) => {
  const dir = writeTree(t, {
    'one/a.ts': 'export class A { static Secret = {}; static Nested = { B: 1 } }',
    'one/a/b.ts': 'export class B extends Map {}',
    'two/e/a.ts': 'export const A = { E: process }',
  })
  const loader = load(t, dir, { ignore: [], collapse: [] })
  const managed = new Map(cpathsOf(loader).map((cpath) => [cpath, loader.constantize(cpath)]))
  const word = fc.constantFrom(
    'A',
    'A',
    'B',
    'E',
    'Secret',
    'Nested',
    'name',
    'prototype',
    'constructor',
    '__proto__',
    'toString',
    'call',
    '',
  )
  const dotted = fc
    .tuple(fc.array(word, { maxLength: 4 }), fc.constantFrom('.', '::'))
    .map(([words, dot]) => words.join(dot))
  fc.assert(
    fc.property(fc.oneof(dotted, dotted, fc.string({ unit: 'binary' })), (text) => {
      const expected = managed.get(text.replace(/^::/, '').replaceAll('::', '.'))
      assert.equal(loader.safeConstantize(text), expected)
      if (expected === undefined) assert.throws(() => loader.constantize(text), NameError)
    }),
    { ...RUNS, numRuns: 2000 },
  )
})
