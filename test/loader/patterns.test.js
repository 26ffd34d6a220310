import assert from 'node:assert/strict'
import { renameSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { appWith, newLoader } from '../support/loader.js'
import { link, writeTree } from '../support/tree.js'

const sources = (...names) => Object.fromEntries(names.map((name) => [name, 'export default {}']))
const cpathsOf = (loader) => Object.values(loader.allExpectedCpaths()).filter(Boolean).sort().join(' ')

const TREE = sources(
  ...['(admin)/board.ts', 'admin/audit.ts', '[id]/show.ts', 'i/j.ts', 'a.ts', 'b.ts', '!old/x.ts'].map(
    (name) => `app/${name}`,
  ),
)
const ALL = 'A Admin Admin Admin.Audit Admin.Board B I I.J Id Id.Show Old Old.X'.split(' ')

for (const [pattern, gone] of Object.entries({
  '(admin)': 'Admin.Board',
  '(admin)/*.ts': 'Admin.Board',
  '**/(admin)/**': 'Admin.Board',
  '[id]': 'Id.Show',
  '[id]/*.ts': 'Id.Show',
  '\\[id\\]': 'Id.Show',
  '[ab].ts': 'A B',
  '(a|b).ts': 'A B',
  '!(a).ts': 'B',
  './admin/**': 'Admin.Audit',
  '../*/admin/*.ts': 'Admin.Audit',
  '!old': 'Old.X',
})) {
  test(`the pattern ${pattern} leaves out ${gone} and no other file`, (t) => {
    const { loader } = appWith(t, TREE)
    loader.ignore(pattern).setup()
    const left = cpathsOf(loader).split(' ')
    const files = ALL.filter((cpath) => cpath.includes('.') || cpath === 'A' || cpath === 'B')
    assert.equal(files.filter((cpath) => !left.includes(cpath)).join(' '), gone)
  })
}

test('a leading ! is refused at setup, by whichever method took it', (t) => {
  for (const method of ['ignore', 'collapse', 'asModule', 'doNotEagerLoad']) {
    for (const pattern of ['!admin/*.ts', '!a.ts']) {
      const { loader } = appWith(t, TREE)
      assert.throws(() => loader[method]('*.ts', pattern).setup(), { name: 'TypeError', message: /leading ! makes no/ })
    }
  }
})

test('the path of the project is never a glob, and ../ reaches another root', (t) => {
  const home = 'shop (1) [a] {b,c}'
  const dir = writeTree(
    t,
    sources(...['a/x.ts', 'a/x.story.ts', 'b/y.ts', 'b/y.old.ts'].map((name) => `${home}/${name}`)),
  )
  const loader = newLoader(t)
    .pushDir(join(dir, home, 'a'))
    .pushDir(join(dir, home, 'b'))
  assert.equal(cpathsOf(loader.ignore(join(dir, home, '**/*.story.ts'), '../b/*.old.ts')), 'X Y')
})

test('inflect gives a name to a file that would be taken for a barrel, but never to index.ts', (t) => {
  const { loader } = appWith(t, sources('app/index.controller.ts', 'app/index.node.ts', 'app/index.ts'))
  assert.equal(cpathsOf(loader.inflect({ 'index.controller': 'Home', index: 'Index' })), 'Home')
})

for (const reloading of [false, true]) {
  test(`a process stays on its release when a deploy moves a link (reloading ${reloading})`, (t) => {
    const dir = writeTree(t, sources('1/app/shop/deep/price.js', '2/app/shop/cost.js'))
    link(dir, 'current', '1')
    const loader = newLoader(t).pushDir(join(dir, 'current/app'))
    const App = (reloading ? loader.enableReloading() : loader).setup()
    link(dir, 'next', '2')
    renameSync(join(dir, 'next'), join(dir, 'current'))
    loader.eagerLoad()
    assert.deepEqual([Object.keys(App.Shop), App.Shop.Deep.Price], [['Deep'], {}])
    if (!reloading) return
    loader.reload()
    assert.deepEqual(Object.keys(App.Shop), ['Cost'])
  })
}

for (const [name, exported, renamed] of [
  ['user.ts', 'BankAccount', 'bank-account.ts'],
  ['app_user.ts', 'BankAccount', 'bank_account.ts'],
  ['User.ts', 'BankAccount', 'BankAccount.ts'],
  ['user.controller.ts', 'BankAccountController', 'bank-account.controller.ts'],
]) {
  test(`after the class in ${name} is renamed, the error names ${renamed}`, (t) => {
    const { loader } = appWith(t, { [`app/${name}`]: `export class ${exported} {}\nexport const LIMIT = 1` })
    loader.setup()
    assert.throws(
      () => loader.eagerLoad(),
      ({ message }) => message.includes(`Rename the file to ${renamed},`),
    )
  })
}

test('alternatives in braces may hold slashes', (t) => {
  const files = ['a.ts', 'b/c.ts', 'b/d.ts', 'e/f/g.ts'].map((name) => [`app/${name}`, 'export default 1'])
  const { loader } = appWith(t, Object.fromEntries(files))
  assert.deepEqual(Object.values(loader.ignore('{b/c,e/f/g,a}.ts').allExpectedCpaths()), ['', 'B', 'B.D'])
})
