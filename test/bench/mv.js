// typewerk mv in the 1,000-file app, with its imports turned into names.
import assert from 'node:assert/strict'
import { spawnSync } from 'node:child_process'
import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { writeFiles } from '../support/tree.js'
import { MODEL } from './app.js'
import { figure, median, row } from './report.js'
import { environmentFor, generatedProject } from './workspace.js'

const TARGET_MS = 3000

function withNames(text) {
  const imports = [...text.matchAll(/^import \{ (\w+) \} from '\.\.\/\.\.\/(\w)(\w+)\/area(\d+)\/.*\n/gm)]
  const named = imports.reduce(
    (code, [line, cname, first, rest, area]) =>
      code.replace(line, '').replace(`+ ${cname}.`, `+ App.${first.toUpperCase()}${rest}.Area${area}.${cname}.`),
    text,
  )
  return `import { App } from '../../../setup.js'\n${named}`
}

export async function moveTimes(rounds) {
  const dir = await generatedProject('mv', 1000)
  const files = readdirSync(join(dir, 'app'), { recursive: true }).filter((name) => name.endsWith('.ts'))
  for (const file of files.map((name) => join(dir, 'app', name)))
    writeFileSync(file, withNames(readFileSync(file, 'utf8')))
  writeFiles(dir, {
    'package.json': { name: 'bench-app', private: true, type: 'module', typewerk: 'setup.ts' },
    'setup.ts': "import { Loader } from 'typewerk'\nexport const App = new Loader().pushDir('app').setup()",
  })
  const typewerk = (...args) => {
    const start = performance.now()
    const options = { cwd: dir, env: environmentFor(dir), encoding: 'utf8' }
    const { status, stdout, stderr } = spawnSync(
      process.execPath,
      ['../node_modules/typewerk/dist/cli.js', ...args],
      options,
    )
    assert.equal(status, 0, stderr)
    return { ms: performance.now() - start, stdout }
  }
  typewerk('types')

  for (const [title, paths, changed] of [
    ['a file', [MODEL.file, 'app/billing/account.ts'], /^Changed [2-9] files/m],
    ['a directory of 250', ['app/models', 'app/records'], /^Changed 251 files/m],
  ]) {
    const samples = Array.from({ length: rounds }, (_, round) => {
      const { ms, stdout } = typewerk('mv', ...(round % 2 ? paths.toReversed() : paths))
      assert.match(stdout, changed)
      assert.match(stdout, /^Wrote /m)
      return ms
    })
    const ms = median(samples)
    row(
      `1,000 files: typewerk mv of ${title}`,
      figure(ms, 'ms'),
      '',
      '',
      `≤ ${figure(TARGET_MS, 'ms')}: ${ms <= TARGET_MS ? 'met' : 'MISSED'}`,
    )
  }
}
