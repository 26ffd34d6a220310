import assert from 'node:assert/strict'
import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { describe, test } from 'node:test'
import { CLI } from '../cli/support.js'
import { nodeJson, run } from '../support/process.js'
import { CHECKOUT, link, writeFiles, writeProject } from '../support/tree.js'
import * as samples from './samples.js'

const TYPESCRIPTS = { 5: 'typescript5', 6: 'typescript6', 7: 'typescript' }

const WITH_METADATA = { experimentalDecorators: true, emitDecoratorMetadata: true }
const PROJECTS = {
  'ES modules': {
    type: 'module',
    options: { module: 'nodenext', target: 'es2022' },
    always: { ...samples.PLAIN, ...samples.DECORATORS },
    withTsc: samples.PLAIN_NEEDING_TSC,
  },
  'ES modules with assigned fields and metadata': {
    type: 'module',
    options: { module: 'nodenext', target: 'es2021', ...WITH_METADATA },
    always: { ...samples.PLAIN, ...samples.METADATA },
    withTsc: { ...samples.PLAIN_NEEDING_TSC, ...samples.METADATA_NEEDING_TSC },
  },
  CommonJS: {
    options: { module: 'commonjs', target: 'es2022', esModuleInterop: true, ...WITH_METADATA },
    always: { ...samples.PLAIN, ...samples.COMMONJS, ...samples.METADATA },
    withTsc: { ...samples.PLAIN_NEEDING_TSC, ...samples.COMMONJS_NEEDING_TSC, ...samples.METADATA_NEEDING_TSC },
  },
}

const MAIN = `import { inspect } from 'node:util'
  import { Loader } from 'typewerk'
  const [root, count] = process.argv.slice(2)
  const App = root === 'src' && new Loader().pushDir(root).asModule('*.ts').enableReloading().setup()
  const results = []
  for (let index = 0; index < count; index++) {
    try {
      const { result } = App ? App['Sample' + index] : await import('./' + root + '/sample' + index + '.js')
      results.push(inspect(result, { depth: 9 }))
    } catch (error) {
      results.push('throws ' + error.stack)
    }
  }
  console.log(JSON.stringify(results))`

for (const [title, { type, options, always, withTsc }] of Object.entries(PROJECTS)) {
  describe(`${title} mean what they mean after tsc`, { concurrency: 2 }, () => {
    for (const [major, name] of Object.entries(TYPESCRIPTS)) {
      test(`with TypeScript ${major}${major === '5' ? ', and with none' : ''}`, async (t) => {
        const all = Object.entries({ ...always, ...withTsc })
        const dir = writeProject(
          t,
          {
            ...samples.SHARED,
            ...samples.COMMONJS_SHARED,
            ...Object.fromEntries(all.map(([, text], index) => [`src/sample${index}.ts`, text])),
            'package.json': { type },
            'tsconfig.json': {
              compilerOptions: {
                ...options,
                strict: false,
                lib: ['es2022', 'esnext.disposable'],
                types: ['node'],
                rootDir: 'src',
                outDir: 'dist',
              },
            },
            'main.mjs': MAIN,
          },
          ['reflect-metadata', '@types/node'],
        )
        link(dir, 'node_modules/typescript', join(CHECKOUT, 'node_modules', name))
        await run(process.execPath, ['node_modules/typescript/bin/tsc', '--noCheck'], { cwd: dir })
        link(dir, 'dist/node_modules', join(dir, 'src/node_modules'))
        const resultsOf = async (root, count) => {
          const results = await nodeJson(dir, ['main.mjs', root, String(count)])
          return Object.fromEntries(results.map((result, index) => [all[index][0], result]))
        }
        const expected = await resultsOf('dist', all.length)
        for (const result of Object.values(expected)) assert.doesNotMatch(result, /^throws/)
        assert.deepEqual(await resultsOf('src', all.length), expected)
        assert.deepEqual(await resultsOf('src', all.length), expected, 'from the cache')

        if (major !== '5') return
        rmSync(join(dir, 'node_modules/typescript'))
        const { length } = Object.keys(always)
        assert.deepEqual(await resultsOf('src', length), Object.fromEntries(Object.entries(expected).slice(0, length)))
      })
    }
  })
}

function projectWithTypeScript(t, files) {
  const dir = writeProject(t, files, ['reflect-metadata'])
  link(dir, 'node_modules/typescript', join(CHECKOUT, 'node_modules/typescript5'))
  return dir
}

test('a result that used another file’s declarations goes stale with them, in a reload and in the cache', async (t) => {
  const types = (alias, value, comment = '') =>
    `export type Id = ${alias}\nexport const enum Size { Big = ${value} }${comment}`
  const dir = projectWithTypeScript(t, {
    'tsconfig.json': { compilerOptions: { module: 'nodenext', ...WITH_METADATA } },
    'lib/types.ts': types('string', 1),
    'lib/index.ts': `export * from './types.js'`,
    'app/user.ts': `import { Id, Size } from '../lib/index.js'
      class Row { @((() => {}) as any) id: Id }
      export const User = [Reflect.getMetadata('design:type', Row.prototype, 'id').name, Size.Big]`,
    'main.js': `import 'reflect-metadata'
      import { writeFileSync } from 'node:fs'
      import { createRequire } from 'node:module'
      import { Loader } from 'typewerk'
      const loader = new Loader().pushDir('app').enableReloading()
      const seen = [loader.setup().User]
      if (process.argv[2]) {
        writeFileSync('lib/types.ts', process.argv[2])
        loader.reload({ only: 'lib/types.ts' })
        seen.push(loader.root.User)
      }
      const usedTsc = Object.keys(createRequire(import.meta.url).cache).some((file) => file.endsWith('typescript.js'))
      console.log(JSON.stringify([...seen, usedTsc]))`,
  })
  const boot = (...args) => nodeJson(dir, ['main.js', ...args])
  assert.deepEqual(await boot(types('number', 2)), [['String', 1], ['Number', 2], true])
  writeFiles(dir, { 'lib/types.ts': types('boolean', 3) })
  assert.deepEqual(await boot(), [['Boolean', 3], true])
  assert.deepEqual(await boot(), [['Boolean', 3], false])
  writeFiles(dir, { 'lib/types.ts': types('boolean', 3, '\nexport const unrelated = 1') })
  assert.deepEqual(await boot(), [['Boolean', 3], false])
})

test('an import of a file that comes later is compiled again when it has come', async (t) => {
  const dir = projectWithTypeScript(t, {
    'tsconfig.json': { compilerOptions: { module: 'nodenext' } },
    'app/user.ts': `import { Size } from '../size.js'\nexport const User = Size.Big`,
    'main.js': `import { Loader } from 'typewerk'
      try { console.log(new Loader().pushDir('app').setup().User) } catch (error) { console.log(JSON.stringify(error.code)) }`,
  })
  assert.equal(await nodeJson(dir, ['main.js']), 'ERR_MODULE_NOT_FOUND')
  writeFiles(dir, { 'size.ts': 'export const enum Size { Big = 3 }' })
  assert.equal(await nodeJson(dir, ['main.js']), 3)
})

test('JSX follows the options and comments that tsc follows', async (t) => {
  const files = {
    'tsconfig.json': { files: [], references: samples.JSX.map((_, index) => ({ path: `./app/p${index}` })) },
  }
  for (const [index, [options, text]] of samples.JSX.entries()) {
    files[`app/p${index}/view.tsx`] = text
    files[`app/p${index}/tsconfig.json`] = {
      compilerOptions: {
        module: 'nodenext',
        lib: ['es5'],
        types: [],
        jsx: 'react',
        outDir: `../../dist/p${index}`,
        ...options,
      },
    }
  }
  for (const [main, root] of [
    ['main.ts', 'app'],
    ['built.js', 'dist'],
  ]) {
    const imports = samples.JSX.map((_, index) => `import { result as p${index} } from './${root}/p${index}/view.js'`)
    files[main] = `${imports.join('\n')}\nconsole.log(JSON.stringify([${samples.JSX.map((_, index) => `p${index}`)}]))`
  }
  const dir = projectWithTypeScript(t, files)
  await run(process.execPath, ['node_modules/typescript/bin/tsc', '--build', '--noCheck'], { cwd: dir })
  assert.deepEqual(await nodeJson(dir, [CLI, 'run', 'main.ts']), await nodeJson(dir, ['built.js']))
})

const PRINTS_TYPE = (type, imports = '') => `import 'reflect-metadata'\n${imports}
  class Row { @((() => {}) as any) id: ${type} }
  console.log(JSON.stringify(Reflect.getMetadata('design:type', Row.prototype, 'id').name))`

const LATER_DECLARATIONS = {
  'a global in a new .d.ts file': [PRINTS_TYPE('Id'), { 'types/new.d.ts': 'type Id = string' }],
  'a global block in a module': [PRINTS_TYPE('Id'), { 'other.ts': 'export {}\ndeclare global { type Id = string }' }],
  'a signature that a second file adds to a global': [
    PRINTS_TYPE('Known'),
    { 'types/new.d.ts': 'interface Known { (): void }' },
    'Function',
  ],
  'a package of types': [PRINTS_TYPE('Id'), { 'node_modules/@types/ids/index.d.ts': 'type Id = string' }],
  'types for an untyped package': [
    PRINTS_TYPE('ids.Id', "import * as ids from 'ids'"),
    { 'node_modules/@types/ids/index.d.ts': 'export type Id = string' },
  ],
  'a declare module block': [
    PRINTS_TYPE('ids.Id', "import * as ids from 'ids'"),
    { 'ids.d.ts': "declare module 'ids' { type Id = string }" },
  ],
  'a file that an import prefers': [
    PRINTS_TYPE('Id', "import type { Id } from './lib'"),
    { 'lib.ts': 'export type Id = string' },
  ],
}

describe('the cache gives way to a declaration that comes later', { concurrency: 2 }, () => {
  for (const [title, [main, later, expected = 'String']] of Object.entries(LATER_DECLARATIONS)) {
    test(title, async (t) => {
      const dir = projectWithTypeScript(t, {
        'package.json': {},
        'tsconfig.json': { compilerOptions: { module: 'commonjs', target: 'es2022', lib: ['es5'], ...WITH_METADATA } },
        'node_modules/ids/index.js': '',
        'lib/index.ts': 'export interface Id {}',
        'known.d.ts': 'interface Known {}',
        'main.ts': main,
      })
      assert.equal(await nodeJson(dir, [CLI, 'run', 'main.ts']), 'Object')
      writeFiles(dir, later)
      assert.equal(await nodeJson(dir, [CLI, 'run', 'main.ts']), expected)
    })
  }
})

test('common CommonJS with decorators needs no TypeScript to be loaded, and its lines and columns are the source’s', async (t) => {
  const line = `  @mark async find(@mark id: Id): Promise<Repo> { throw new Error() }`
  const dir = projectWithTypeScript(t, {
    'package.json': {},
    'tsconfig.json': { compilerOptions: { module: 'commonjs', target: 'es2021', ...WITH_METADATA } },
    'repo.ts': 'export class Repo {}\nexport type Id = string\nexport const mark = (..._: unknown[]) => {}',
    'main.ts': `import 'reflect-metadata'\nimport { Id, mark, Repo } from './repo'
      @mark class Users { constructor(readonly repo: Repo) {}\n${line} }
      new Users(new Repo()).find('').catch(({ stack }) => {
        const usedTsc = Object.keys(require.cache).some((file) => file.endsWith('typescript.js'))
        console.log(JSON.stringify([usedTsc, stack.split('\\n')[1].split('main.ts')[1]]))
      })`,
  })
  assert.deepEqual(await nodeJson(dir, [CLI, 'run', 'main.ts']), [false, `:4:${line.indexOf('new Error') + 1})`])
})

test('a tsconfig that names nothing gets the defaults of the project’s TypeScript, and null clears an option', async (t) => {
  const files = {
    'package.json': {},
    'base.json': { compilerOptions: { target: 'es2022', jsx: 'react-jsx', useDefineForClassFields: true } },
    'tsconfig.json': {
      extends: './base.json',
      compilerOptions: { target: null, jsx: null, useDefineForClassFields: null },
    },
    'app/facts.ts': `class A { field?: number }\nexport const Facts = ['field' in new A(), String(A).startsWith('class'), typeof module]`,
    'main.mjs': `import { Loader } from 'typewerk'\nconsole.log(JSON.stringify(new Loader().pushDir('app').setup().Facts))`,
  }
  assert.deepEqual(await nodeJson(projectWithTypeScript(t, files), ['main.mjs']), [false, false, 'object'])
  assert.deepEqual(await nodeJson(writeProject(t, files, ['typescript']), ['main.mjs']), [true, true, 'undefined'])
})

test('a TypeScript that can’t be used is named, and the built-in compiler stands in', async (t) => {
  const dir = writeProject(t, {
    'node_modules/typescript/package.json': { version: '7.0.2' },
    'app/a.ts': 'namespace N { export const n = 1 }\nexport const A = N.n',
    'main.js': `import { Loader } from 'typewerk'\nconsole.log(new Loader().pushDir('app').setup().A)`,
  })
  const { stdout, stderr } = await run(process.execPath, ['main.js'], { cwd: dir })
  assert.equal(stdout, '1\n')
  assert.match(stderr, /TYPEWERK_TYPESCRIPT.*a\.ts needs .* TypeScript 7\.0\.2 can't be used/)
})
