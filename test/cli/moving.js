import assert from 'node:assert/strict'
import { readdirSync, readFileSync, statSync } from 'node:fs'
import { join, sep } from 'node:path'
import { writeProject } from '../support/tree.js'
import { setupModule, typewerk } from './support.js'

export const READS = "import { App, loader } from './app.js'\n"

/** Every file's bytes, and each directory that is empty. */
export function snapshot(dir, below = '') {
  const names = readdirSync(join(dir, below)).filter((name) => name !== 'node_modules')
  const entries = names.flatMap((name) => {
    const path = join(below, name)
    if (statSync(join(dir, path)).isDirectory()) return Object.entries(snapshot(dir, path))
    return [[path.replaceAll(sep, '/'), readFileSync(join(dir, path), 'latin1')]]
  })
  return Object.fromEntries(names.length > 0 ? entries : [[`${below}/`, '']])
}

export function project(t, files) {
  return writeProject(t, { 'app.ts': setupModule(), ...files })
}

/** Runs a move that must succeed. Gives what it printed, its doubts, and the files that differ: `null` for one that is gone. */
export async function move(t, files, from, to) {
  const dir = project(t, files)
  const before = snapshot(dir)
  const { status, stdout, stderr } = await typewerk(dir, 'mv', from, to)
  assert.equal(status, 0, stderr)
  const after = snapshot(dir)
  const paths = Object.keys({ ...before, ...after }).filter((path) => before[path] !== after[path])
  const doubts = stdout.split('Look at each:\n')[1]?.trimEnd().split('\n') ?? []
  const changed = Object.fromEntries(paths.map((path) => [path, after[path] ?? null]))
  return { dir, stdout, changed, doubts: doubts.map((line) => line.trim()) }
}

/** Runs a move that must fail and change nothing. Gives its message. */
export async function refusal(dir, from, to, expected = 1) {
  const before = snapshot(dir)
  const { status, stdout, stderr } = await typewerk(dir, 'mv', from, to)
  assert.deepEqual({ status, stdout }, { status: expected, stdout: '' }, stdout + stderr)
  assert.deepEqual(snapshot(dir), before)
  return stderr
}

/** Each row is a piece of code before the move, and after it if that differs. Each becomes a file beside the setup module. */
export async function assertRewrites(t, files, [from, to], rows, head = READS) {
  const nameOf = (index) => `use-${index}.tsx`
  const uses = Object.fromEntries(rows.map(([before], index) => [nameOf(index), head + before]))
  const result = await move(t, { ...files, ...uses }, from, to)
  assert.deepEqual(
    rows.map(([before], index) => result.changed[nameOf(index)]?.slice(head.length) ?? before),
    rows.map(([before, after = before]) => after),
  )
  return result
}
