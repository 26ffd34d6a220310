import assert from 'node:assert/strict'
import { test } from 'node:test'
import { pathToFileURL } from 'node:url'
import { writeFiles, writeProject } from '../support/tree.js'
import { noisy, setupModule, start } from './support.js'

test('the namespace is in scope, .reload runs the edited code, and the end of input ends it', async (t) => {
  const dir = writeProject(t, {
    'app.ts': setupModule('', 'setInterval(() => {}, 1000)'),
    'app/limit.ts': 'export const Limit: number = 41',
  })
  const { child, closed, until } = start(t, dir, ['console'])
  child.stdin.write('App.Limit + 1\n')
  await until(/42/)
  writeFiles(dir, { 'app/limit.ts': 'export const Limit = 99', 'app/404.ts': '' })
  child.stdin.write('.reload\n')
  await until(/The reload failed: .*404/)
  writeFiles(dir, { 'app/404.ts': null })
  child.stdin.end(".reload\nloader.constantize('Limit') + 1\n")
  await until(/100/)
  assert.deepEqual(await closed, [0, null])
})

test('tab completion loads nothing, even by way of a variable', async (t) => {
  const dir = writeProject(t, {
    'app/models/user.ts': `${noisy('User')}\nUser.findAll = 7`,
    'app/models/user/settings.ts': noisy('Settings'),
    // Node's REPL edits lines only on a terminal.
    'terminal.js': 'process.stdout.isTTY = true; process.stdout.hasColors = () => false',
  })
  const env = { TERM: 'xterm', NO_COLOR: '1', NODE_OPTIONS: `--import=${pathToFileURL(dir)}/terminal.js` }
  const { child, until } = start(t, dir, ['console', 'app'], env)
  let seen = ''
  // A tab completes only if it is the last key to arrive, and Ctrl-U clears the line.
  const type = async (keys, expected) => {
    child.stdin.write(keys)
    seen += await until(expected)
  }
  await type('App.Mo\t', /dels/)
  await type('.User.Se\t', /ttings/)
  await type('\x15const models = App.Models\r', /undefined/)
  await type('models.User.find\t', /User\.find/)
  await type('\x15Math.ra\t', /ndom/)
  assert.doesNotMatch(seen, /EVALUATED/)
  await type('\x15App.Models.User.name\r', /EVALUATED User/)
  await type('App.Models.User.find\t', /All/)
})
