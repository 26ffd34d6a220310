import assert from 'node:assert/strict'
import { readdirSync, readFileSync } from 'node:fs'
import { join, posix, sep } from 'node:path'
import { test } from 'node:test'
import { parseSync } from 'oxc-parser'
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

/** Each source file with the files it imports, types included. */
function importGraph() {
  const files = readdirSync(join(CHECKOUT, 'src'), { recursive: true }).filter((name) => name.endsWith('.ts'))
  return new Map(
    files.map((name) => {
      const file = name.replaceAll(sep, '/')
      const { body } = parseSync(file, readFileSync(join(CHECKOUT, 'src', name), 'utf8')).program
      const specifiers = body.flatMap(({ source }) => (source?.value.startsWith('.') ? source.value : []))
      return [file, specifiers.map((specifier) => `${posix.join(file, '..', specifier).slice(0, -3)}.ts`)]
    }),
  )
}

const graph = importGraph()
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
