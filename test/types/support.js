import assert from 'node:assert/strict'
import { join } from 'node:path'
import { typewerk } from '../cli/support.js'
import { run, TSC } from '../support/process.js'
import { CHECKOUT } from '../support/tree.js'

export const COMPILERS = {
  'the latest TypeScript': TSC,
  'TypeScript 5': join(CHECKOUT, 'node_modules/typescript5/bin/tsc'),
}

export const RESOLUTIONS = {
  nodenext: { module: 'nodenext' },
  bundler: { module: 'esnext', moduleResolution: 'bundler' },
}

export function tsconfig(options) {
  const compilerOptions = { target: 'es2022', skipLibCheck: true, strict: true, types: [], noEmit: true, ...options }
  return { compilerOptions, include: ['src'] }
}

/** `same<A, B>()` compiles only if the two are one type, so an `any` can't pass for anything. */
export const SAME = `export function same<A, B>(
  ..._: (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? [] : [never]
) {}`

export async function generate(dir, ...args) {
  const { status, stderr } = await typewerk(dir, 'types', ...args)
  assert.equal(status, 0, stderr)
}

export async function assertCompiles(tsc, dir, ...args) {
  const { status, stdout } = await run(process.execPath, [tsc, ...args], { cwd: dir })
  assert.equal(status, 0, stdout)
}
