import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { typewerk } from '../cli/support.js'
import { run } from '../support/process.js'
import { CHECKOUT, writeFiles, writeProject } from '../support/tree.js'
import { SAMPLE_APP } from './sample-app.js'
import { generate } from './support.js'

const BIOME = join(CHECKOUT, 'node_modules/@biomejs/biome/bin/biome')
const GENERATED = ['src/app.gen.ts', 'src/app.manifest.gen.ts']

test('the types and the manifest pass biome check, which they would not without their comments', async (t) => {
  const dir = writeProject(t, { ...SAMPLE_APP, 'biome.json': {} })
  await generate(dir, 'src/app.ts')
  await typewerk(dir, 'manifest', 'src/app.ts', '--out', GENERATED[1])
  const check = (...files) => run(process.execPath, [BIOME, 'check', '--error-on-warnings', ...files], { cwd: dir })
  const { status, stderr } = await check(...GENERATED)
  assert.equal(status, 0, stderr)

  for (const file of GENERATED) {
    writeFiles(dir, { [file]: readFileSync(join(dir, file), 'utf8').replaceAll('biome-ignore-all', '') })
    assert.equal((await check(file)).status, 1)
  }
})

for (const [settings, files, expected] of [
  ['no settings', {}, 'export { A };|"../app/a.js";'],
  ['singleQuote', { '.prettierrc': '{ "singleQuote": true }' }, "export { A };|'../app/a.js';"],
  ['settings in a directory above', { '.prettierrc.json': '{ "semi": false }' }, 'export { A }|"../app/a.js"'],
  [
    'settings in package.json',
    { 'package.json': { type: 'module', prettier: { bracketSpacing: false } } },
    'export {A};|"../app/a.js";',
  ],
  ['settings in code, as the sources show them', { 'prettier.config.js': '' }, "export {A}|'../app/a.js'"],
]) {
  test(`a barrel is written as Prettier writes it with ${settings}`, async (t) => {
    const dir = writeProject(t, { ...files, 'src/app/a.ts': "import {join} from 'node:path'\nexport default join" })
    await generate(dir, 'src/app', '--out', 'src/app.gen.ts')
    const [exported, specifier] = expected.split('|')
    const text = readFileSync(join(dir, 'src/app.gen/index.gen.ts'), 'utf8')
    assert.ok(text.endsWith(`\nimport A from ${specifier}\n\n${exported}\n`), text)
  })
}
