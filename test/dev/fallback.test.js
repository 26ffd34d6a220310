import assert from 'node:assert/strict'
import { cpSync, readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { CLI, setupModule } from '../cli/support.js'
import { run } from '../support/process.js'
import { CHECKOUT, link, writeProject, writeTree } from '../support/tree.js'
import { LOSSES } from './losses.js'

const FILES = {
  'app/user.ts': 'export enum User { Admin = 7 }',
  'app/shape.ts': 'export interface Shape {}',
  'app.ts': setupModule('.enableReloading()'),
  'main.ts': `import { App, loader } from './app.js'
    loader.eagerLoad()
    const answer: number = await Promise.resolve(App.User.Admin)
    console.log(answer, loader.reloadingEnabled, process.argv[2])`,
}

function assertOneLine(stderr, loss) {
  assert.match(stderr, /^typewerk: .*, so tsx runs the code, .*\n$/)
  assert.ok(stderr.includes(loss), stderr)
}

for (const [loss, preload] of Object.entries(LOSSES)) {
  test(`with ${loss}, run, the register entry and a command say so once and go on under tsx`, async (t) => {
    const cwd = writeProject(t, { ...FILES, 'lose.cjs': preload })
    const node = (...args) => run(process.execPath, args, { cwd, env: { NODE_OPTIONS: `--require ${cwd}/lose.cjs` } })
    for (const start of [
      [CLI, 'run'],
      ['--import', 'typewerk/register'],
    ]) {
      const { stdout, stderr } = await node(...start, 'main.ts', 'argument')
      assertOneLine(stderr, loss)
      assert.equal(stdout, '7 false argument\n')
    }
    const { stdout, stderr } = await node(CLI, 'tree', '--json', 'app.ts')
    assertOneLine(stderr, loss)
    assert.equal(JSON.parse(stdout)[0].names.at(-1).cpath, 'User')
  })
}

test('a compiler that goes after a start that worked is missed at the next, and the setup module runs once', async (t) => {
  const cwd = writeTree(t, {
    ...FILES,
    'app/post.ts': `import { App } from '../app.js'\nexport const Post: number = App.User.Admin + 1`,
    'main.ts': `import { App } from './app.js'\nconsole.log(App.Post as number)`,
  })
  const copy = (from, to = from) => cpSync(join(CHECKOUT, from), join(cwd, to), { recursive: true })
  for (const name of ['dist', 'package.json']) copy(name, `node_modules/typewerk/${name}`)
  for (const name of Object.keys(JSON.parse(readFileSync(join(CHECKOUT, 'package.json'))).dependencies)) {
    if (name !== 'oxc-transform') link(cwd, `node_modules/${name}`, join(CHECKOUT, 'node_modules', name))
  }
  for (const name of ['oxc-transform', '@oxc-transform']) copy(`node_modules/${name}`)
  const start = () => run(process.execPath, ['node_modules/typewerk/dist/cli.js', 'run', 'main.ts'], { cwd })
  assert.deepEqual(await start(), { status: 0, stdout: '8\n', stderr: '' })

  rmSync(join(cwd, 'node_modules/@oxc-transform'), { recursive: true })
  const { stdout, stderr } = await start()
  assertOneLine(stderr, "oxc-transform can't be loaded")
  assert.equal(stdout, '8\n')
})
