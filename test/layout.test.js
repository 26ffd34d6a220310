import assert from 'node:assert/strict'
import { readdirSync, readFileSync } from 'node:fs'
import { join, posix, sep } from 'node:path'
import { test } from 'node:test'
import { parseSync, Visitor } from 'oxc-parser'
import { CHECKOUT } from './support/tree.js'

/** A file may import from its own line and those above it. docs/architecture.md says what each is for. */
const LAYERS = [
  'base',
  'node',
  'autoload',
  'watch',
  'compile',
  'run',
  'reload',
  'generate',
  'testing',
  'dev',
  'cli',
  'entries',
]

/** The syntax tree of each source file, by its path below src. */
const programs = new Map(
  readdirSync(join(CHECKOUT, 'src'), { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => [
      name.replaceAll(sep, '/'),
      parseSync(name, readFileSync(join(CHECKOUT, 'src', name), 'utf8')).program,
    ]),
)

/** Each source file with the files it imports, types included. */
const graph = new Map(
  [...programs].map(([file, { body }]) => {
    const specifiers = body.flatMap(({ source }) => (source?.value.startsWith('.') ? source.value : []))
    return [file, specifiers.map((specifier) => `${posix.join(file, '..', specifier).slice(0, -3)}.ts`)]
  }),
)

function nodesOf(program, type) {
  const found = []
  new Visitor({ [type]: (node) => found.push(node) }).visit(program)
  return found
}

const filesWith = (type, matches) =>
  [...programs.keys()].filter((file) => nodesOf(programs.get(file), type).some(matches))
const layerOf = (file) => LAYERS.indexOf(file.split('/')[0])

test('every source file is in a layer, and imports only from that layer and those before it', () => {
  assert.deepEqual(
    [...new Set([...graph.keys()].map(layerOf))].sort((a, b) => a - b),
    [...LAYERS.keys()],
  )
  const backwards = [...graph].flatMap(([file, imports]) =>
    imports.filter((imported) => layerOf(imported) > layerOf(file)).map((imported) => `${file} -> ${imported}`),
  )
  assert.deepEqual(backwards, [])
})

test('no chain of imports leads back to where it began', () => {
  const cleared = new Set()
  const visit = (file, path) => {
    assert.ok(!path.includes(file), [...path.slice(path.indexOf(file)), file].join(' -> '))
    if (!cleared.has(file)) for (const imported of graph.get(file)) visit(imported, [...path, file])
    cleared.add(file)
  }
  for (const file of graph.keys()) visit(file, [])
})

test("one file asks for Node's version, and one imports what old releases need", () => {
  const isVersion = ({ object, property }) => property.name === 'node' && object.property?.name === 'versions'
  assert.deepEqual(filesWith('MemberExpression', isVersion), ['node/features.ts'])
  const isLegacy = (file) => file.startsWith('node/legacy/')
  const importers = [...graph.keys()].filter((file) => !isLegacy(file) && graph.get(file).some(isLegacy))
  assert.deepEqual(importers, ['node/old-node.ts'])
})

test('each row of the table of patches is asked for by the file that it names as its owner', () => {
  const rows = nodesOf(programs.get('node/patches.ts'), 'Property').flatMap(({ key, value }) => {
    const owner = value.properties?.find((property) => property.key?.name === 'owner')
    return owner ? [[key.name, owner.value.value]] : []
  })
  assert.ok(rows.length > 0)
  const asksFor = (name, file) =>
    programs.has(file) && nodesOf(programs.get(file), 'Literal').some(({ value }) => value === name)
  assert.deepEqual(
    rows.filter(([name, owner]) => !asksFor(name, owner)),
    [],
  )
})

test('the runtime, which production loads, imports neither the patches nor the compiler or the runner', () => {
  const reached = new Set(['entries/index.ts'])
  for (const file of reached) {
    for (const { source, importKind, exportKind } of programs.get(file).body) {
      if (source?.value.startsWith('.') && (importKind ?? exportKind) !== 'type')
        reached.add(`${posix.join(file, '..', source.value).slice(0, -3)}.ts`)
    }
  }
  assert.deepEqual(
    [...reached].filter((file) => /^(?:node\/patches|compile\/|run\/)/.test(file)),
    [],
  )
})
