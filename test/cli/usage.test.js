import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { run } from '../support/process.js'
import { CHECKOUT, writeProject } from '../support/tree.js'
import { CLI, setupModule, typewerk } from './support.js'

test('every command that the help lists has a help of its own', async () => {
  const overview = await typewerk(CHECKOUT, '--help')
  const names = overview.stdout.match(/(?<=^ {2})\w+/gm)
  for (const name of ['dev', 'run', 'init', 'check', 'tree', 'types', 'mv', 'graph', 'console'])
    assert.ok(names.includes(name), name)
  for (const name of names) {
    const { status, stdout } = await typewerk(CHECKOUT, name, '--help')
    assert.equal(status, 0)
    assert.match(stdout, new RegExp(`^Usage: typewerk ${name} (\\[(TARGET|DIR|OPTIONS)\\]|FROM TO)`))
  }
})

test('the bin runs by itself and tells its version', async () => {
  const { version } = JSON.parse(readFileSync(join(CHECKOUT, 'package.json'), 'utf8'))
  assert.equal((await run(CLI, ['--version'])).stdout, `${version}\n`)
})

test('colour and progress show on a terminal only', async (t) => {
  const dir = writeProject(t, {
    'app/user.ts': 'export class User {}',
    'terminal.js': `for (const stream of [process.stdout, process.stderr])
      Object.assign(stream, { isTTY: true, hasColors: () => true, getColorDepth: () => 8 })`,
  })
  const check = (...flags) =>
    run(process.execPath, [...flags, CLI, 'check', 'app'], { cwd: dir, env: { FORCE_COLOR: '1' } })
  assert.deepEqual(await check(), { status: 0, stdout: 'Checked 1 file: no problems.\n', stderr: '' })
  assert.deepEqual(await check('--import=./terminal.js'), {
    status: 0,
    stdout: 'Checked 1 file: \x1b[32mno problems\x1b[39m.\n',
    stderr: '\r\x1b[KLoading App.User\r\x1b[K',
  })
})

test('misuse exits with 2 and says what to do', async (t) => {
  const dir = writeProject(t, {
    'boot.ts': setupModule(),
    'two.ts': setupModule('', "new Loader().pushDir('lib').setup()"),
    'app/': '',
    'lib/': '',
    'plain.ts': '',
    'notes.txt': '',
  })
  for (const [args, message] of [
    ['', /a command is needed/],
    ['chek', /Did you mean check\?/],
    ['toString', /no command toString/],
    ['tree --nope', /Unknown option '--nope'\n {2}See typewerk tree --help/],
    ['tree app lib', /takes one TARGET/],
    ['mv app', /mv takes FROM and TO/],
    ['tree', /leads to no module that sets up a loader/],
    ['tree gone', /gone does not exist/],
    ['tree notes.txt', /neither a directory nor a module/],
    ['tree plain.ts', /plain\.ts sets up no loader/],
    ['types app --out', /argument missing/],
    ['types app --out=', /--out needs a value/],
    ['types app --watch --check', /can't be combined/],
    ['types app --out app/names.ts', /would be a managed file/],
    ['types app --out names.txt', /no TypeScript file/],
    ['types app --watch --out names.txt', /no TypeScript file/],
    ['types two.ts', /two root namespaces have one name/],
    ['graph app --format svg', /mermaid or dot/],
    ['graph app --affected gone.ts', /gone\.ts does not exist/],
  ]) {
    const { status, stdout, stderr } = await typewerk(dir, ...args.split(' ').filter(Boolean))
    assert.deepEqual({ args, status, stdout }, { args, status: 2, stdout: '' })
    assert.match(stderr, message)
  }
})
