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

/** Pipes the lines in all at once, and gives what was printed but for each `undefined`. */
async function pipe(t, dir, lines, args = []) {
  const { child, closed, until } = start(t, dir, ['console', ...args])
  let printed = ''
  child.stdout.on('data', (chunk) => {
    printed += chunk
  })
  child.stdin.end(lines)
  assert.deepEqual(await closed, [0, null])
  return { printed: printed.split('\n').filter((line) => line && line !== 'undefined'), until }
}

test('lines wait for the hooks of every Reloader, at the start and after .reload', async (t) => {
  const dir = writeProject(t, {
    'app/book.ts': 'export class Book { static marks: string[] = [] }',
    'app.ts': setupModule(
      '',
      `import { Reloader } from 'typewerk'
      import { setImmediate } from 'node:timers/promises'
      let round = 0
      new Reloader(loader)
        .beforeUnload(() => console.log('closing'))
        .toPrepare(async () => {
          await setImmediate()
          if (++round === 3) throw new Error('no database')
          App.Book.marks.push('first' + round)
        })
      new Reloader(loader).toPrepare(() => App.Book.marks.push('second'))`,
    ),
  })
  const { printed, until } = await pipe(t, dir, `${'App.Book.marks.join()\n.reload\n'.repeat(3)}App.Book.marks.join()`)
  assert.deepEqual(
    printed.filter((line) => line !== 'closing'),
    ["'first1,second'", "'first2,second'", "''", "'first4,second'"],
  )
  assert.equal(printed[1], 'closing')
  await until(/The reload failed: Error: no database/)
})

test('it takes TypeScript, over several lines, and keeps each declaration', async (t) => {
  const dir = writeProject(t, {
    'app/book.ts': 'export class Book { constructor(readonly title: string) {} }',
    'db.ts': 'export const rows: number = 7',
  })
  const session = [
    ['const n: number = await new Promise<number>((resolve) => setImmediate(resolve, 4))'],
    ['n + 1', '5'],
    ['const n = 9; n', '9'],
    ['enum Color { Red, Green }'],
    ['interface Shape { color: Color }'],
    ['{ color: Color.Green,\n size: 2,\n n } satisfies object', '{ color: 1, size: 2, n: 9 }'],
    ["export class Novel extends App.Book {\n constructor(private pages: number) {\n super('Solaris')\n }\n}"],
    ['new Novel(3)', "Novel { title: 'Solaris', pages: 3 }"],
    ['const pair = async <T>(\n a: T,\n b: T,\n) => [a, b]'],
    ['await pair<{\n a: 1;\n}>(1, 2)', '[ 1, 2 ]'],
    ['`two\nlines`', "'two\\nlines'"],
    ["try { throw 1 }\ncatch { console.log('caught') }", 'caught'],
    ['class Marked { @((_: unknown, { name }: any) => console.log(name)) method() {} }', 'method'],
    ["import { rows } from './db.js'"],
    ["import path, * as all from 'node:path'"],
    [
      "[rows, path.posix.sep, all.posix.sep, (await import('./app/book.js')).Book === App.Book]",
      "[ 7, '/', '/', true ]",
    ],
    ['await Promise.reject(41)', 'Uncaught 41'],
    ['1 +* 2', 'Uncaught SyntaxError: Unexpected token'],
    ['.reload'],
    ['App', '[Namespace App] { Book: <pending> }'],
    ['unfinished('],
  ]
  const { printed, until } = await pipe(t, dir, session.map(([line]) => line).join('\r\n'), ['app'])
  assert.deepEqual(
    printed,
    session.flatMap(([, answer]) => answer ?? []),
  )
  await until(/the input ends in the middle of a statement/)
})

test('no line runs after .exit', async (t) => {
  const dir = writeProject(t, { 'app/book.ts': 'export class Book {}' })
  assert.deepEqual((await pipe(t, dir, '1\n.exit\n2\n', ['app'])).printed, ['1'])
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
