import assert from 'node:assert/strict'
import { test } from 'node:test'
import { CLI } from '../cli/support.js'
import { server, startDev } from '../dev/support.js'
import { appWith } from '../support/loader.js'
import { nodeJson, runOk } from '../support/process.js'
import { writeProject } from '../support/tree.js'

const FIELD = 'export class Field { value?: number }'
const definesFields = (Field) => 'value' in new Field()

test('two packages can give one alias two meanings', (t) => {
  const project = (name) => ({
    [`${name}/tsconfig.json`]: { extends: './config/base.json' },
    [`${name}/config/base.json`]: { compilerOptions: { paths: { '@/*': ['../lib/*'] } } },
    [`${name}/lib/name.ts`]: `export default '${name}'`,
    [`${name}/src/${name}.ts`]: `export { default } from '@/name'`,
  })
  const { loader, path } = appWith(t, { ...project('one'), ...project('two') })
  assert.deepEqual({ ...loader.pushDir(path('one/src')).pushDir(path('two/src')).setup() }, { One: 'one', Two: 'two' })
})

test('a file takes the referenced config that includes it', (t) => {
  const App = appWith(t, {
    'tsconfig.json': { files: [], references: [{ path: './tsconfig.old.json' }, { path: './configs/new' }] },
    'tsconfig.old.json': { compilerOptions: { useDefineForClassFields: false }, include: ['app/old'] },
    'configs/new/tsconfig.json': {
      compilerOptions: { target: 'es2022', baseUrl: '../..' },
      include: ['../../app/new'],
    },
    'app/old/field.ts': FIELD,
    'app/new/field.ts': `import 'app/old/field'; ${FIELD}`,
  }).loader.setup()
  assert.deepEqual([App.Old.Field, App.New.Field].map(definesFields), [false, true])
})

test('class fields follow the target, and an edit to an extended config is taken up by a reload', (t) => {
  const { loader, write, path } = appWith(
    t,
    {
      'tsconfig.json': { extends: './base.json' },
      'base.json': { compilerOptions: { target: 'ES2020' } },
      'app/field.ts': FIELD,
    },
    { reloading: true },
  )
  const App = loader.setup()
  assert.equal(definesFields(App.Field), false)
  write({ 'base.json': { compilerOptions: { target: 'ES2022' } } })
  loader.reload({ only: path('base.json') })
  assert.equal(definesFields(App.Field), true)
})

test('experimentalDecorators chooses the kind of decorator', (t) => {
  const source =
    'let seen; const note = (...args) => { seen = args.length }; class C { @note m() {} }; export const A = seen'
  const argumentCount = (experimentalDecorators) =>
    appWith(t, { 'tsconfig.json': { compilerOptions: { experimentalDecorators } }, 'app/a.ts': source }).loader.setup()
      .A
  assert.deepEqual([argumentCount(true), argumentCount(false)], [3, 2])
})

test('a subpath import that names the build leads to the source', (t) => {
  const { loader } = appWith(t, {
    'package.json': { type: 'module', imports: { '#*': './dist/*.js' } },
    'tsconfig.json': { compilerOptions: { rootDir: 'app', outDir: 'dist' } },
    'dist/b.js': 'export const B = "built"',
    'app/b.ts': 'export const B = "source"',
    'app/a.ts': 'export { B as A } from "#b"',
  })
  assert.equal(loader.setup().A, 'source')
})

test('a config that cannot be read is an error that names it', (t) => {
  for (const config of [
    '{ "extends": "./missing.json" }',
    '{ "compilerOptions": { "experimentalDecorators" true } }',
    '<<<<<<< HEAD\n{}',
  ]) {
    const { loader, path } = appWith(t, { 'tsconfig.json': config, 'app/a.ts': 'export const A = 1' })
    assert.throws(
      () => loader.setup().A,
      (error) => error.message.includes(path('tsconfig.json')),
      config,
    )
  }
})

for (const [type, relation] of [
  ['module', 'Relation<Author>'],
  ['commonjs', 'Author'],
]) {
  test(`TypeORM entities that refer to each other work before and after a reload, in a ${type} package`, async (t) => {
    const book = (extra) => `import { Column, Entity, ManyToOne, PrimaryGeneratedColumn, Relation } from 'typeorm'
      import { Author } from './author.js'
      @Entity() export class Book {
        @PrimaryGeneratedColumn() id: number
        @Column() title: string
        @ManyToOne(() => Author, (author) => author.books) author: ${relation}
        ${extra}
      }`
    const dir = writeProject(
      t,
      {
        'package.json': { type },
        'tsconfig.json': {
          compilerOptions: { target: 'es2021', experimentalDecorators: true, emitDecoratorMetadata: true },
        },
        'app/author.ts': `import { Column, Entity, OneToMany, PrimaryGeneratedColumn } from 'typeorm'
        import { Book } from './book.js'
        @Entity() export class Author {
          @PrimaryGeneratedColumn() id: number
          @Column() name: string
          @OneToMany(() => Book, (book) => book.author, { cascade: true }) books: Book[]
        }`,
        'app/book.ts': book(''),
        'main.mjs': `import 'reflect-metadata'
        import { writeFileSync } from 'node:fs'
        import { DataSource } from 'typeorm'
        import { Loader } from 'typewerk'
        const loader = new Loader().pushDir('app').enableReloading()
        const App = loader.setup()
        async function roundTrip() {
          const source = await new DataSource({ type: 'sqljs', entities: [App.Author, App.Book], synchronize: true }).initialize()
          await source.getRepository(App.Author).save({ name: 'Ursula', books: [{ title: 'Lathe' }] })
          const [book] = await source.getRepository(App.Book).find({ relations: { author: true } })
          await source.destroy()
          return [book, book.author instanceof App.Author, Reflect.getMetadata('design:type', App.Book.prototype, 'title').name]
        }
        const before = await roundTrip()
        writeFileSync('app/book.ts', ${JSON.stringify(book('@Column({ default: 184 }) pages: number'))})
        loader.reload()
        console.log(JSON.stringify([before, await roundTrip()]))`,
      },
      ['typeorm', 'reflect-metadata', 'sql.js'],
    )
    const saved = { id: 1, title: 'Lathe', author: { id: 1, name: 'Ursula' } }
    assert.deepEqual(await nodeJson(dir, ['main.mjs']), [
      [saved, true, 'String'],
      [{ ...saved, pages: 184 }, true, 'String'],
    ])
  })
}

test('a plugin of the project’s own build is named once, also in a start from the cache', async (t) => {
  const nest = (config) => ({ 'nest-cli.json': config })
  const plugins = (...plugins) => ({ 'base.json': { compilerOptions: { plugins } } })
  for (const [type, files, named] of [
    ['commonjs', nest({ compilerOptions: { plugins: ['@nestjs/swagger'] } }), '@nestjs/swagger'],
    [
      'module',
      nest({ projects: { api: { compilerOptions: { plugins: [{ name: '@nestjs/graphql' }] } } } }),
      '@nestjs/graphql',
    ],
    ['module', plugins({ name: 'for-the-editor' }, { transform: 'typia/lib/transform' }), 'typia/lib/transform'],
    [
      'commonjs',
      { ...nest('{ broken'), ...plugins({ name: 'for-the-editor' }, { transform: 'types', afterDeclarations: true }) },
    ],
  ]) {
    const dir = writeProject(t, {
      'package.json': { type },
      'base.json': {},
      'tsconfig.json': { extends: './base.json' },
      'src/main.ts': "import './other.js'",
      'src/other.ts': 'export {}',
      ...files,
    })
    for (const start of ['cold', 'warm']) {
      const { stderr } = await runOk(process.execPath, [CLI, 'run', 'src/main.ts'], { cwd: dir })
      const warnings = [...stderr.matchAll(/TYPEWERK_BUILD_PLUGIN\].* has the build run (\S+), .* typewerk dev dist/g)]
      assert.deepEqual(
        warnings.map(([, name]) => name),
        named ? [named] : [],
        start,
      )
    }
  }
})

test('dev serves what a build with a transformer writes, and has no warning then', async (t) => {
  const { default: ts } = await import('typescript5')
  const shout = (context) =>
    function visit(node) {
      if (ts.isStringLiteral(node)) return ts.factory.createStringLiteral(node.text.toUpperCase())
      return ts.visitEachChild(node, visit, context)
    }
  const sourceAndOutput = (word) => {
    const source = `export const word: string = '${word}'`
    const options = { compilerOptions: { module: 'esnext' }, transformers: { before: [shout] } }
    return { 'src/word.ts': source, 'dist/word.js': ts.transpileModule(source, options).outputText }
  }
  const files = {
    'tsconfig.json': { compilerOptions: { rootDir: 'src', outDir: 'dist', plugins: [{ transform: './shout.js' }] } },
    'dist/main.js': server("import { word } from './word.js'", 'word'),
    ...sourceAndOutput('one'),
  }
  const dev = await startDev(t, files, { args: ['dist/main.js'] })
  assert.doesNotMatch(dev.firstOutput, /Warning/)
  assert.equal(await dev.get(), 'ONE')
  dev.save(sourceAndOutput('two'))
  assert.equal(await dev.get(), 'TWO')
})

test('decorator metadata is never silently absent', (t) => {
  const files = {
    'tsconfig.json': { compilerOptions: { experimentalDecorators: true, emitDecoratorMetadata: true } },
    'app/a.ts': 'const d = () => {}; export class A { @d name: string }',
  }
  const warn = t.mock.method(process, 'emitWarning', () => {})
  appWith(t, files).loader.setup().A
  assert.match(warn.mock.calls[0].arguments[0], /a\.ts .* npm install reflect-metadata/)
})

test('metadata for a type from another file is what tsc records', async (t) => {
  for (const type of ['module', 'commonjs']) {
    const files = {
      'package.json': { type },
      'tsconfig.json': { compilerOptions: { experimentalDecorators: true, emitDecoratorMetadata: true } },
      'types.ts': `export enum Level { Low, High }
        export enum Role { Admin = 'admin' }
        export enum Mixed { One = 1, Two = 'two' }
        export interface Shape {}
        export class Money {}`,
      'app/a.ts': `import { Level, Mixed, Money, Role, Shape } from '../types.js'
        const note = (..._: unknown[]) => {}
        export class A {
          @note role: Role
          @note take(level: Level, mixed: Mixed, shape: Shape, money: Money): void {}
        }`,
      'main.mjs': `import 'reflect-metadata'
        import { Loader } from 'typewerk'
        const { prototype } = new Loader().pushDir('app').setup().A
        const types = [Reflect.getMetadata('design:type', prototype, 'role'), ...Reflect.getMetadata('design:paramtypes', prototype, 'take')]
        console.log(JSON.stringify(types.map(({ name }) => name)))`,
    }
    assert.deepEqual(await nodeJson(writeProject(t, files, ['reflect-metadata']), ['main.mjs']), [
      'String',
      'Number',
      'Object',
      'Object',
      'Money',
    ])
  }
})
