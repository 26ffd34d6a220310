import assert from 'node:assert/strict'
import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { describe, test } from 'node:test'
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
    withTsc: samples.METADATA_NEEDING_TSC,
  },
  CommonJS: {
    options: { module: 'commonjs', target: 'es2022', esModuleInterop: true, ...WITH_METADATA },
    always: { ...samples.PLAIN, ...samples.COMMONJS, ...samples.METADATA },
    withTsc: { ...samples.PLAIN_NEEDING_TSC, ...samples.METADATA_NEEDING_TSC },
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
              compilerOptions: { ...options, strict: false, types: ['node'], rootDir: 'src', outDir: 'dist' },
            },
            'main.mjs': MAIN,
          },
          ['reflect-metadata', '@types/node'],
        )
        link(dir, 'node_modules/typescript', join(CHECKOUT, 'node_modules', name))
        // It emits in spite of the type errors.
        await run(process.execPath, ['node_modules/typescript/bin/tsc', '--skipLibCheck'], { cwd: dir })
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
