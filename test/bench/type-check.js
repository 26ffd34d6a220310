// Type-checks the 1,000 files as they are, and again with each import replaced by the read of a name.
import assert from 'node:assert/strict'
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { run, runOk } from '../support/process.js'
import { CHECKOUT, writeFiles } from '../support/tree.js'
import { compare, interleave, medians } from './report.js'
import { environmentFor, generatedProject } from './workspace.js'

const COMPILERS = { 'TypeScript 7': 'typescript', 'TypeScript 5': 'typescript5' }

const TSCONFIG = {
  compilerOptions: { target: 'es2022', module: 'nodenext', strict: true, skipLibCheck: true, types: [], noEmit: true },
  include: ['app', 'app.ts'],
}

const SETUP = `import { Loader } from 'typewerk'
import type { App as Names } from './app.gen.js'
export const App = new Loader<Names>().pushDir('app').setup()
`

const IMPORT = /^import \{ (\w+) \} from '\.\.\/\.\.\/(\w+)\/(\w+)\/.*\n/gm
const capitalized = (word) => word[0].toUpperCase() + word.slice(1)

function throughNames(text) {
  let code = text.replace(IMPORT, '')
  for (const [, name, layer, area] of text.matchAll(IMPORT))
    code = code.replace(`${name}.version()`, `App.${capitalized(layer)}.${capitalized(area)}.$&`)
  return code === text ? text : `import { App } from '../../../app.js'\n${code}`
}

async function projects() {
  const [imports, names] = [await generatedProject('by-imports', 1000), await generatedProject('by-names', 1000)]
  writeFiles(imports, { 'tsconfig.json': TSCONFIG })
  writeFiles(names, { 'tsconfig.json': TSCONFIG, 'app.ts': SETUP })
  const app = join(names, 'app')
  for (const file of readdirSync(app, { recursive: true }).filter((path) => path.endsWith('.ts')))
    writeFiles(app, { [file]: throughNames(readFileSync(join(app, file), 'utf8')) })
  const cli = join(names, '../node_modules/typewerk/dist/cli.js')
  await runOk(process.execPath, [cli, 'types', 'app.ts'], { cwd: names, env: environmentFor(names) })
  return { imports, names }
}

export async function typeCheckTimes(rounds) {
  const { imports, names } = await projects()
  for (const [title, name] of Object.entries(COMPILERS)) {
    // The shell's `times` ends with the processor time of its children, which counts all of TypeScript 7's threads.
    const command = ['-c', '"$@" && times', 'sh', process.execPath, join(CHECKOUT, 'node_modules', name, 'bin/tsc')]
    const tsc = (cwd) => run('sh', command, { cwd })
    const timed = (dir) => async () => {
      const { status, stdout } = await tsc(dir)
      assert.equal(status, 0, stdout)
      const [user, system] = [...stdout.matchAll(/(\d+)m([\d.]+)s/g)].slice(-2).map(([, m, s]) => m * 60_000 + s * 1000)
      return user + system
    }
    // Names that were `any` would be checked in no time.
    writeFiles(names, { 'app/wrong.ts': "import { App } from '../app.js'\nApp.Lib.Area0.LibItem0.version().length" })
    assert.match((await tsc(names)).stdout, /'length' does not exist on type 'number'/)
    writeFiles(names, { 'app/wrong.ts': null })

    const { ours, ...peers } = medians(await interleave(rounds, { ours: timed(names), imports: timed(imports) }))
    compare(`1,000 files through names: type-check with ${title}, processor time`, 'ms', ours, peers, { atMost: 1.3 })
  }
}
