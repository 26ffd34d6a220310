// Builds if the source has changed, and runs test files. Node 20's own runner takes no globs.
//
//   node test/run.js            all but the slow files, as `npm test` does
//   node test/run.js --quick    the quick files, as `npm run test:quick` does
//   node test/run.js --all      every file, as .ci/run does
//   node test/run.js loader/    every file whose path holds one of the arguments, slow or not
import { spawnSync } from 'node:child_process'
import { readdirSync } from 'node:fs'
import { join, sep } from 'node:path'
import { parseArgs } from 'node:util'
import '../.build/ready.mjs'
import { QUICK, SLOW } from './tiers.js'

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { quick: { type: 'boolean' }, all: { type: 'boolean' } },
})
const everyFile = readdirSync(import.meta.dirname, { recursive: true })
  .filter((path) => path.endsWith('.test.js') && !path.includes('node_modules'))
  .map((path) => path.replaceAll(sep, '/'))
  .sort()

/** A filter that matches nothing is a typo or a file that has moved, and would leave tests out in silence. */
function matching(filters) {
  const unused = filters.find((filter) => !everyFile.some((path) => path.includes(filter)))
  if (unused) throw new Error(`no test file matches ${unused}`)
  return everyFile.filter((path) => filters.some((filter) => path.includes(filter)))
}

function chooseFiles() {
  if (positionals.length > 0) return matching(positionals)
  if (values.quick) return matching(QUICK)
  const leftOut = values.all ? [] : matching(SLOW)
  return everyFile.filter((path) => !leftOut.includes(path))
}

const files = chooseFiles().map((path) => join(import.meta.dirname, path))
const options = ['--test', '--test-reporter=spec', '--test-concurrency=2']
const env = { ...process.env, TEST_BUILD_IS_FRESH: '1' }
process.exitCode = spawnSync(process.execPath, [...options, ...files], { stdio: 'inherit', env }).status ?? 1
