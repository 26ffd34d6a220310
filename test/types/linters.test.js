import assert from 'node:assert/strict'
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { typewerk } from '../cli/support.js'
import { run } from '../support/process.js'
import { install } from '../support/tarball.js'
import { CHECKOUT, writeFiles, writeProject, writeTree } from '../support/tree.js'
import { SAMPLE_APP } from './sample-app.js'
import { generate } from './support.js'

const BIOME = join(CHECKOUT, 'node_modules/@biomejs/biome/bin/biome')
const generatedIn = (dir) =>
  readdirSync(join(dir, 'src'), { recursive: true }).flatMap((path) => (path.endsWith('.gen.ts') ? `src/${path}` : []))

async function generateAll(dir) {
  await generate(dir, 'src/app.ts')
  await typewerk(dir, 'manifest', 'src/app.ts')
  return generatedIn(dir)
}

test('the types and the manifest pass biome check, which they would not without their comments', async (t) => {
  const dir = writeProject(t, { ...SAMPLE_APP, 'biome.json': {} })
  const check = (...files) => run(process.execPath, [BIOME, 'check', '--error-on-warnings', ...files], { cwd: dir })
  const { status, stderr } = await check(...(await generateAll(dir)))
  assert.equal(status, 0, stderr)

  for (const file of ['src/app.gen.ts', 'src/app.manifest.gen.ts']) {
    writeFiles(dir, { [file]: readFileSync(join(dir, file), 'utf8').replaceAll('biome-ignore-all', '') })
    assert.equal((await check(file)).status, 1)
  }
})

test('with other tools installed', async (t) => {
  const home = writeTree(t)
  await install(home, 'knip@6', 'oxlint@1', 'prettier@3')
  const tool = (dir, program, ...args) =>
    run(process.execPath, [join(home, 'node_modules', program), ...args], { cwd: dir })

  await t.test('Prettier and oxlint find nothing in the types and the manifest', async (t) => {
    for (const settings of [
      {},
      { semi: false, singleQuote: true, bracketSpacing: false, useTabs: true, printWidth: 40 },
    ]) {
      const dir = writeProject(t, { ...SAMPLE_APP, '.prettierrc': settings })
      const files = await generateAll(dir)
      for (const args of [
        ['prettier/bin/prettier.cjs', '--check'],
        ['oxlint/bin/oxlint', '--deny-warnings'],
      ]) {
        const { status, stdout, stderr } = await tool(dir, ...args, ...files)
        assert.equal(status, 0, stdout + stderr)
      }
    }
  })

  await t.test('knip reports only exports that no name gives', async (t) => {
    const dir = writeProject(t, {
      ...SAMPLE_APP,
      'knip.json': { entry: ['src/main.ts'], project: ['src/**/*.ts'] },
      'src/main.ts': "import { App } from './app.js'\nconsole.log(App.Limit)",
    })
    await generate(dir, 'src/app.ts')
    const { stdout } = await tool(dir, 'knip/bin/knip.js', '--exports', '--reporter', 'json')
    const unused = JSON.parse(stdout).issues.flatMap(({ file, ...kinds }) =>
      Object.values(kinds).flatMap((found) => found.map(({ name }) => `${file} ${name}`)),
    )
    assert.deepEqual(unused.sort(), ['src/app.ts loader', 'src/app/settings.ts Settings', 'src/app/starred.ts default'])
  })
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
