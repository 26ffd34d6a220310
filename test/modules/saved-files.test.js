import assert from 'node:assert/strict'
import { test } from 'node:test'
import { appWith, newLoader } from '../support/loader.js'
import { writeTree } from '../support/tree.js'

const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le')
const FORMS = {
  'UTF-8 with a BOM': (text) => `\ufeff${text}`,
  'UTF-16LE with a BOM': utf16,
  'UTF-16BE with a BOM': (text) => utf16(text).swap16(),
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
}
const SOURCES = {
  'a.ts': 'import { sep } from "node:path"\nexport const A: string = `é\n${sep.length}`\n',
  'a.js': 'import { sep } from "node:path"\nexport const A = `é\n${sep.length}`\n',
  'a.cjs': 'exports.A = `é\n1`\n',
}

for (const [form, save] of Object.entries({
  ...FORMS,
  'a shebang': (text) => `#!/usr/bin/env node\n${text}`,
  'a BOM and a shebang': (text) => `\ufeff#!/usr/bin/env node\n${text}`,
})) {
  test(`a source saved with ${form} gives what a clean one gives`, (t) => {
    for (const reloading of [false, true]) {
      for (const [name, text] of Object.entries(SOURCES)) {
        assert.equal(
          appWith(t, { [`app/${name}`]: save(text) }, { reloading }).loader.setup().A,
          'é\n1',
          `${name}, reloading ${reloading}`,
        )
      }
    }
  })
}

for (const [form, save] of Object.entries(FORMS)) {
  test(`a tsconfig with comments, and JSON, saved with ${form} are read`, (t) => {
    for (const reloading of [false, true]) {
      const { loader } = appWith(
        t,
        {
          'tsconfig.json': save('{\n  // why\n  "extends": "./base.json", /* and */\n}\n'),
          'base.json': save('{ "compilerOptions": { "paths": { "@é": ["./app/data.json"], } } }\n'),
          'app/data.json': save('"é"\n'),
          'app/a.ts': 'export { default } from "@é"',
        },
        { reloading },
      )
      assert.equal(loader.setup().A, 'é')
    }
  })
}

test('a package.json with a BOM is read', (t) => {
  const { loader } = appWith(t, {
    'package.json': '\ufeff{ "type": "module" }',
    'app/a.ts': 'export const A = typeof require',
    'app/b.js': 'export const B = typeof require',
  })
  assert.deepEqual({ ...loader.setup() }, { A: 'undefined', B: 'undefined' })
})

test('an encoding that cannot be told is an error that names the cause', (t) => {
  const { loader } = appWith(t, { 'app/a.ts': Buffer.from('export const A = 1', 'utf16le') })
  assert.throws(() => loader.setup().A, {
    code: 'TYPEWERK_ENCODING',
    message: /a\.ts: it looks like UTF-16.*\n {2}Save it as UTF-8/,
  })
})

test('a legacy code page loads as Node would load it, with a warning that gives the line', (t) => {
  const warn = t.mock.method(process, 'emitWarning', () => {})
  assert.equal(appWith(t, { 'app/a.ts': Buffer.from('\n// café\nexport const A = 1', 'latin1') }).loader.setup().A, 1)
  assert.match(warn.mock.calls[0].arguments[0], /a\.ts:2 is not valid UTF-8/)
})

test('broken JSON shows its file and line', (t) => {
  for (const reloading of [false, true]) {
    const { loader, path } = appWith(
      t,
      { 'app/a.ts': 'export { default } from "./data.json"', 'app/data.json': '{\n  "a": 1\n  "b": 2\n}' },
      { reloading },
    )
    assert.throws(() => loader.setup().A, { name: 'SyntaxError', file: path('app/data.json'), line: 3 })
  }
})

for (const directory of ['with space', 'c#', '100%', '%20', 'naïve 日本', 'e\u0301', `it's "a" \`$&\` *`, 'what?']) {
  test(`a project may live in a directory named ${directory}`, async (t) => {
    for (const reloading of [false, true]) {
      const files = {
        'tsconfig.json': { compilerOptions: { paths: { '@/*': ['./*'] } } },
        'app/a.ts':
          'import { B } from "./b.js"; import c from "@/lib/c"; import p from "pkg"; export const A = [B, c, p, import.meta.dirname]',
        'app/b.js': 'import e from "./caf\u00e9.js"; import s from "../lib/a%20b.js"; export const B = e + s',
        'app/cafe\u0301.js': 'export default 1',
        'app/d.js': 'export const D = await 4',
        'lib/a b.js': 'export default 1',
        'lib/c.ts': 'export default 3',
        'node_modules/pkg/index.js': 'module.exports = 5',
      }
      const dir = `${writeTree(t, Object.fromEntries(Object.entries(files).map(([name, text]) => [`${directory}/${name}`, text])))}/${directory}`
      const loader = newLoader(t).pushDir(`${dir}/app`)
      const App = (reloading ? loader.enableReloading() : loader).setup()
      await loader.preload()
      assert.deepEqual([App.A, App.D, App.Café], [[2, 3, 5, `${dir}/app`], 4, 1])
    }
  })
}
