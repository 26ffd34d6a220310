// Lets `npm start` and `npm test` work on a fresh clone: installs what is missing, and builds if the source has changed.
import { execFileSync, execSync } from 'node:child_process'
import { existsSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { isBuildFresh } from './stamp.mjs'

const cwd = dirname(import.meta.dirname)
const { dependencies, devDependencies } = JSON.parse(readFileSync(join(cwd, 'package.json'), 'utf8'))
const installed = Object.keys({ ...dependencies, ...devDependencies }).every((name) =>
  existsSync(join(cwd, 'node_modules', name, 'package.json')),
)
if (!installed) execSync('npm ci --include=dev --ignore-scripts', { cwd, stdio: 'inherit' })
if (!isBuildFresh()) execFileSync(process.execPath, ['.build/build.mjs'], { cwd, stdio: 'inherit' })
