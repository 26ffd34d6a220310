import assert from 'node:assert/strict'
import { execFile } from 'node:child_process'
import { join } from 'node:path'
import { CHECKOUT } from './tree.js'

/** Node's arguments for running under tsx. */
export const TSX = ['--import', import.meta.resolve('tsx')]
export const TSC = join(CHECKOUT, 'node_modules/typescript/bin/tsc')

/** Gives `{ status, stdout, stderr }`, however the command ends. One that hangs is ended after `timeout`. */
export function run(command, args, { env, ...options } = {}) {
  // A child that inherits NODE_TEST_CONTEXT takes itself for part of this test run.
  const { NODE_TEST_CONTEXT: _, ...inherited } = process.env
  const settings = { timeout: 180_000, maxBuffer: 2 ** 26, env: { ...inherited, ...env }, ...options }
  return new Promise((resolve) => {
    const child = execFile(command, args, settings, (error, stdout, stderr) => {
      resolve({ status: error ? (error.code ?? error.signal) : 0, stdout, stderr })
    })
    child.stdin.end()
  })
}

/** As `run`, for a command that must succeed. */
export async function runOk(command, args, options) {
  const result = await run(command, args, options)
  assert.equal(result.status, 0, `${[command, ...args].join(' ')} failed:\n${result.stdout}\n${result.stderr}`)
  return result
}

/** Runs Node in `cwd`, and gives the JSON on the last line that it printed. */
export async function nodeJson(cwd, args, options) {
  const { stdout } = await runOk(process.execPath, args, { cwd, ...options })
  return JSON.parse(stdout.trim().split('\n').at(-1))
}
