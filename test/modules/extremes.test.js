import assert from 'node:assert/strict'
import { test } from 'node:test'
import { run } from '../support/process.js'
import { writeProject } from '../support/tree.js'

const HEAD = `import { Loader } from 'typewerk'
  const loader = new Loader().pushDir('app').enableReloading()
  const print = (...values) => console.log(JSON.stringify(values))\n`

test('a file that is too deep, or a chain that is too long, loads or gets an error that names the file', async (t) => {
  const chain = (folder, length, link, last) =>
    Array.from({ length }, (_, index) => [
      `${folder}/f${index}.${folder === 'app/es' ? 'ts' : 'cjs'}`,
      index < length - 1 ? link(index + 1) : last,
    ])
  const dir = writeProject(t, {
    ...Object.fromEntries(
      chain('app/es', 6000, (next) => `export { n } from './f${next}.js'`, 'export const n = "far"'),
    ),
    ...Object.fromEntries(
      chain('app/common', 3000, (next) => `exports.n = require('./f${next}.cjs').n`, 'exports.n = 1'),
    ),
    'app/imports.js': `export { n as Imports } from './es/f0.js'`,
    'app/requires.cjs': `exports.Requires = require('./common/f0.cjs').n`,
    'app/sum.ts': `export const Sum = ${Array(8000).fill('1').join(' +\n')}`,
    'app/brackets.ts': `export const Brackets = ${'['.repeat(50_000)}${']'.repeat(50_000)}`,
    'app/branches.js': `export function Branches(n) { ${'if (n) return ";"; else '.repeat(50_000)} return 0 }`,
    'main.js': `${HEAD}const App = loader.setup()
      const outcome = (name) => { try { return App[name] } catch (error) { return error.name + ' ' + error.message.match(/\\w+\\.c?[jt]s/)[0] } }
      print(...['Imports', 'Sum', 'Requires', 'Brackets', 'Branches'].map(outcome))`,
  })
  const { stdout, status } = await run(process.execPath, ['main.js'], { cwd: dir, env: { TYPEWERK_CACHE_DIR: 'off' } })
  assert.equal(status, 0)
  assert.deepEqual(JSON.parse(stdout), [
    'far',
    8000,
    'LimitError requires.cjs',
    'LimitError brackets.ts',
    'LimitError branches.js',
  ])
})
