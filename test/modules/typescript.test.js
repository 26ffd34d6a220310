import assert from 'node:assert/strict'
import { test } from 'node:test'
import { pathToFileURL } from 'node:url'
import { appWith } from '../support/loader.js'
import { nodeJson, TSX } from '../support/process.js'
import { writeProject } from '../support/tree.js'

const SYNTAX = {
  'tsconfig.json': {
    compilerOptions: { module: 'preserve', jsx: 'react-jsx', jsxImportSource: 'ui', paths: { '@lib/*': ['./lib/*'] } },
  },
  'node_modules/ui/package.json': { exports: { './jsx-runtime': './runtime.js' } },
  'node_modules/ui/runtime.js': 'exports.jsx = (type, props) => [type, props.children]',
  'node_modules/es/package.json': { type: 'module', exports: './index.js' },
  'node_modules/es/index.js': 'export default "es"; export const named = 1',
  'node_modules/cjs/index.js': 'module.exports = () => "cjs"; module.exports.named = 2',
  'node_modules/cjs/deep.js': 'exports.deep = 3',
  'lib/x.ts': 'export const x = "x"; export interface Shape {}',
  'lib/dir/index.ts': 'export default "index"',
  'lib/later.ts': 'export const enum Later { Value = 4 }',
  'lib/data.json': '{ "answer": 42 }',
  'app/features.tsx': `
    import { basename } from 'path'
    import es, { named } from 'es'
    import cjs, { named as cjsNamed } from 'cjs'
    import { deep } from 'cjs/deep'
    import { x as withJs, Shape } from '../lib/x.js'
    import { x as withTs } from '../lib/x.ts'
    import { x as bare } from '../lib/x'
    import { x as aliased } from '@lib/x'
    import { x as subpath } from '#lib/x.js'
    import index from '../lib/dir'
    import data from '../lib/data.json' with { type: 'json' }
    export { Shape } from '../lib/x.js'
    enum Color { Red, Green }
    namespace Space { export const inside = 'namespace' }
    const doubled = (method: () => number, _context: ClassMethodDecoratorContext) =>
      function (this: unknown) { return method.call(this) * 2 }
    class Point implements Shape {
      accessor label = 'point'
      constructor(private readonly n: number) {}
      @doubled size() { return this.n }
    }
    export const Features = async () => ({
      syntax: [Color[1], Space.inside, new Point(2).size(), new Point(0).label, Point.name, <b>bold</b>],
      packages: [es, named, cjs(), cjsNamed, deep],
      specifiers: [withJs, withTs, bare, aliased, subpath, index, data.answer],
      meta: [basename(import.meta.url), basename(import.meta.filename), basename(import.meta.resolve('../lib/x.js'))],
      dynamic: [(await import('../lib/later.js')).Later.Value, (await import('es')).named, (await import('node:path')).sep.length],
      text: 'import("x") import.meta',
    })`,
  'main.mjs': `import { Loader } from 'typewerk'
    const loader = new Loader().pushDir('app')
    if (process.argv[2] === 'on') loader.enableReloading()
    console.log(JSON.stringify(await loader.setup().Features()))`,
}

for (const type of ['module', 'commonjs', undefined]) {
  test(`TypeScript as people write it loads under node and tsx, in a package of type ${type}`, async (t) => {
    const dir = writeProject(t, { ...SYNTAX, 'package.json': { type, imports: { '#lib/*': './lib/*' } } })
    for (const args of [
      ['main.mjs', 'on'],
      ['main.mjs', 'off'],
      [...TSX, 'main.mjs', 'on'],
      [...TSX, 'main.mjs', 'off'],
    ]) {
      assert.deepEqual(await nodeJson(dir, args), {
        syntax: ['Green', 'namespace', 4, 'point', 'Point', ['b', 'bold']],
        packages: ['es', 1, 'cjs', 2, 3],
        specifiers: ['x', 'x', 'x', 'x', 'x', 'index', 42],
        meta: ['features.tsx', 'features.tsx', 'x.ts'],
        dynamic: [4, 1, 1],
        text: 'import("x") import.meta',
      })
    }
  })
}

test('compiled output loads with no compiler and writes nothing', async (t) => {
  const dir = writeProject(t, {
    'app/a.js': 'import { B } from "./b.cjs"; export const A = B',
    'app/b.cjs': 'exports.B = 1',
    'main.js': `import { createRequire } from 'node:module'
      import { existsSync } from 'node:fs'
      import { Loader } from 'typewerk'
      const loader = new Loader().pushDir('app')
      loader.setup()
      loader.eagerLoad()
      const packages = Object.keys(createRequire(import.meta.url).cache).filter((path) => path.includes('node_modules'))
      console.log(JSON.stringify([loader.root.A, packages, existsSync('cache')]))`,
  })
  assert.deepEqual(await nodeJson(dir, ['main.js'], { env: { TYPEWERK_CACHE_DIR: 'cache' } }), [1, [], false])
})

test('a dynamic import of a reloadable file gives its current instance', async (t) => {
  const { loader, path } = appWith(
    t,
    { 'app/a.ts': 'export const A = (path) => import(path)', 'app/b.ts': 'export class B {}' },
    { reloading: true },
  )
  const App = loader.setup()
  const { A } = App
  loader.reload()
  for (const specifier of ['./b.js', path('app/b.ts'), pathToFileURL(path('app/b.ts'))])
    assert.equal((await A(specifier)).B, App.B)
  await assert.rejects(A('./nope.js'), { code: 'ERR_MODULE_NOT_FOUND', message: /nope\.js.* imported from .*a\.ts/ })
})

test('a package that is missing is named with its importer, and is found once it is there', (t) => {
  const { loader, write, path } = appWith(t, { 'app/a.ts': 'export { A } from "late"' }, { reloading: true })
  const App = loader.setup()
  assert.throws(() => App.A, {
    code: 'ERR_MODULE_NOT_FOUND',
    message: `Cannot find module 'late' imported from ${path('app/a.ts')}`,
  })
  write({
    'node_modules/late/package.json': { type: 'module', exports: './late.js' },
    'node_modules/late/late.js': 'export const A = 1',
  })
  assert.equal(App.A, 1)
})

test('text that looks like the compiler’s own header stays text', (t) => {
  const text = '\nconst _x = require("./nope.js");\nrequire("typewerk:linked");\n__tw.linked;\n'
  const { loader } = appWith(t, {
    'app/a.ts': `/*${text}*/ import { B } from "./b.js" /*${text}*/\nexport const A = B + \`${text}\` // no newline`,
    'app/b.ts': 'export const B = ""',
  })
  assert.equal(loader.setup().A, text)
})

test('names in the exports of a file may be any string', (t) => {
  const { loader } = appWith(t, {
    'app/a.ts': 'let x = 1; export { x as "a \\"b\\"\\n", x as default }; export * as all from "./b.js"',
    'app/b.ts': 'export const __proto__ = 2, B = 3',
  })
  const { A } = loader.asModule('a.ts').setup()
  assert.deepEqual([A['a "b"\n'], A.default, A.all.B], [1, 1, 3])
})

test('passing on a name that is not exported gives no export, and in JavaScript an error', (t) => {
  const files = {
    'app/one.ts': 'export { Shape as One } from "./types.js"',
    'app/many.ts': 'export { Shape as Many, Types } from "./types.js"',
    'app/plain.js': 'export { Shape as Plain } from "./types.js"',
    'app/types.ts': 'export interface Shape {}; export const Types = 1',
  }
  const App = appWith(t, files, { reloading: true }).loader.setup()
  assert.throws(() => App.One, { name: 'NameError', message: /It exports nothing/ })
  assert.throws(() => App.Many, { name: 'NameError', message: /It exports: Types/ })
  assert.throws(() => App.Plain, { name: 'SyntaxError', message: /an export named 'Shape'/ })
})

test('a file may export a class named like a global', (t) => {
  for (const extra of ['', 'export const more = 1']) {
    const names = ['Object', 'Symbol', 'Reflect', 'Promise']
    const files = Object.fromEntries(names.map((name) => [`app/${name}.ts`, `export class ${name} {}\n${extra}`]))
    const App = appWith(t, files).loader.setup()
    assert.deepEqual(
      names.map((name) => [App[name].name, App[name] === globalThis[name]]),
      names.map((name) => [name, false]),
    )
  }
})
