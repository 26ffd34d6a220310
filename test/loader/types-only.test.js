import assert from 'node:assert/strict'
import { join } from 'node:path'
import { test } from 'node:test'
import { appWith } from '../support/loader.js'
import { CHECKOUT, link } from '../support/tree.js'

const BLANK = {
  'app/types.ts': 'export type Id = number\nexport interface Row { id: Id }',
  'app/ambient.ts': 'declare global { var x: 1 }\ndeclare const y: 2\nexport namespace Z { export type A = 1 }',
  'app/passed-on.ts': "import type { Id } from './types.js'\nexport type * from './types.js'\nexport type { Id }",
  'app/by-default.ts': '/** A row. */\nexport default interface Row {}',
  'app/old.cts': 'export interface Old {}',
  'app/esm.js': '// "Copyright"\nexport {};\n//# sourceMappingURL=esm.js.map',
  'app/verbatim.js': 'import {} from \'./esm.js\';\nexport {} from "./esm.js";\r\n/* end */',
  'app/unused.js': "import path, { /* it's */ join as from } from 'node:path'\nimport * as os from 'node:os';",
  'app/common.cjs': '"use strict";\nObject.defineProperty(exports, "__esModule", { value: true });\n',
  'app/empty.js': '',
}

for (const reloading of [false, true]) {
  test(`an eager load passes over files of types alone, and a read does not (reloading ${reloading})`, async (t) => {
    const { loader } = appWith(t, { ...BLANK, 'app/user.ts': 'export class User {}' }, { reloading })
    const App = loader.setup()
    loader.eagerLoad({ force: true })
    await loader.preload()
    assert.ok(loader.isLoaded('User'))
    for (const name of [
      'Types',
      'Ambient',
      'PassedOn',
      'ByDefault',
      'Old',
      'Esm',
      'Verbatim',
      'Unused',
      'Common',
      'Empty',
    ])
      assert.throws(() => App[name], { name: 'NameError', message: /or only types/ })
  })

  test(`such a file is no key of its namespace, or of a class (reloading ${reloading})`, (t) => {
    const files = {
      ...BLANK,
      'app/commented.ts': '/*\nexport class Commented {}\n*/\nexport interface Commented {}',
      'app/user.ts': 'export class User {}',
      'app/user/role.ts': 'export type Role = 1',
    }
    const App = appWith(t, files, { reloading }).loader.setup()
    assert.deepEqual({ ...App }, { User: App.User })
    assert.deepEqual(Object.values(App.User), [])
  })
}

test('an empty file that is written before its first read becomes a key', (t) => {
  const { loader, write } = appWith(t, { 'app/user.ts': '' }, { reloading: true })
  const App = loader.setup()
  write({ 'app/user.ts': 'export class User {}' })
  assert.deepEqual([App.User.name, Object.keys(App)], ['User', ['User']])
})

test('a file that has code, however little, still stops an eager load', (t) => {
  const files = {
    'a.ts': 'export type A = 1\nran(1)',
    'b.js': "import 'node:path'\nexport {}",
    'f.js': "import { join } from 'node:path'\njoin('a')",
    'g.js': "import('node:path')",
    'c.js': '/**/ ran(1) /**/; export {}',
    'd.cjs': "'use strict'; ran('//')",
    'e.ts': 'export interface E {}\nexport const other = 1',
  }
  for (const [name, text] of Object.entries(files)) {
    const { loader } = appWith(t, { [`app/${name}`]: text })
    loader.setup()
    assert.throws(() => loader.eagerLoad(), { name: 'NameError' }, name)
  }
})

test('a file that reads such a name at its top level fails', (t) => {
  const { loader } = appWith(t, { ...BLANK, 'app/a.ts': 'export const A = App.Types' })
  loader.setup()
  assert.throws(() => loader.eagerLoad(), { name: 'NameError', cpath: 'Types' })
})

test('beside a directory of its name, it leaves the namespace to the directory', (t) => {
  const { loader } = appWith(t, {
    'app/order.ts': 'export interface Order {}',
    'app/order/line.ts': 'export default 1',
  })
  assert.equal(loader.setup().Order.Line, 1)
})

for (const isPartial of [false, true]) {
  test(`a class may become an interface under rollback (partial ${isPartial})`, (t) => {
    const { loader, write, path } = appWith(t, { 'app/user.ts': 'export class User {}' }, { reloading: true })
    const App = loader.setup()
    assert.ok(App.User)
    write({ 'app/user.ts': 'export interface User {}' })
    loader.reload({ rollback: true, only: isPartial ? path('app/user.ts') : undefined })
    assert.throws(() => App.User, /only types/)
  })
}

test('const enums count as types just where tsc leaves nothing of them', (t) => {
  const eagerLoad = (compilerOptions) => {
    const { dir, loader } = appWith(t, {
      'tsconfig.json': { compilerOptions: { module: 'nodenext', ...compilerOptions } },
      'app/types.ts': 'export const enum Kind { A }\nexport type Id = number',
    })
    link(dir, 'node_modules/typescript', join(CHECKOUT, 'node_modules/typescript5'))
    const App = loader.setup()
    loader.eagerLoad()
    return App
  }
  const App = eagerLoad({})
  assert.throws(() => App.Types, /const enum by its name, set isolatedModules/)
  for (const option of ['isolatedModules', 'preserveConstEnums'])
    assert.throws(() => eagerLoad({ [option]: true }), { name: 'NameError' })
})
