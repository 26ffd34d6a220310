// Runs every test file, or those whose path holds one of the arguments. Node 20's runner takes no globs.
import { spawnSync } from 'node:child_process'
import { readdirSync } from 'node:fs'
import { join } from 'node:path'

const filters = process.argv.slice(2)
const files = readdirSync(import.meta.dirname, { recursive: true })
  .filter((path) => path.endsWith('.test.js') && !path.includes('node_modules'))
  .filter((path) => filters.length === 0 || filters.some((filter) => path.includes(filter)))
  .map((path) => join(import.meta.dirname, path))
  .sort()
if (files.length === 0) throw new Error(`no test file matches ${filters.join(' or ')}`)

const options = ['--test', '--test-reporter=spec', '--test-concurrency=2']
process.exitCode = spawnSync(process.execPath, [...options, ...files], { stdio: 'inherit' }).status ?? 1
