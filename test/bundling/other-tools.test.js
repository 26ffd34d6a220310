// The tools that a library's author or its users may put it through. They are installed for this file alone.
import assert from 'node:assert/strict'
import { cpSync, readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { after, describe, test } from 'node:test'
import { CLI } from '../cli/support.js'
import { run, runOk } from '../support/process.js'
import { install } from '../support/tarball.js'
import { CHECKOUT, link, writeFiles, writeProject, writeTree } from '../support/tree.js'
import { built, CONSUMER, EXPECTED, library, runAlone, TSCONFIG, userOf } from './build-support.js'

const home = writeTree({ after })
const ROLLUP = ['rollup@4', '@rollup/plugin-node-resolve@16', '@rollup/plugin-commonjs@29']
await install(
  home,
  ...ROLLUP,
  'webpack@5',
  '@vercel/ncc@0.38',
  '@vercel/nft@1',
  'tsup@8',
  'tsdown@0.21',
  'typescript@5',
)
const require = createRequire(join(home, 'package.json'))
const tool = (name, cwd, ...args) => runOk(join(home, 'node_modules/.bin', name), args, { cwd })
const ownTool = (name, cwd, ...args) => runOk(join(CHECKOUT, 'node_modules/.bin', name), args, { cwd })

/** Each turns main.js into something that runs alone, and gives the file to run. */
const BUNDLERS = {
  'esbuild, ES': (cwd) =>
    ownTool(
      'esbuild',
      cwd,
      'main.js',
      '--bundle',
      '--minify',
      '--platform=node',
      '--format=esm',
      '--outfile=out.mjs',
    ).then(() => 'out.mjs'),
  'esbuild, CommonJS': (cwd) =>
    ownTool('esbuild', cwd, 'main.js', '--bundle', '--platform=node', '--outfile=out.cjs').then(() => 'out.cjs'),
  Rollup: (cwd) =>
    tool(
      'rollup',
      home,
      join(cwd, 'main.js'),
      '-p',
      'node-resolve',
      '-p',
      'commonjs',
      '--format',
      'es',
      '--dir',
      join(cwd, 'out'),
    ).then(() => 'out/main.js'),
  async Vite(cwd) {
    writeFiles(cwd, {
      'vite.config.js':
        "export default { ssr: { noExternal: true }, build: { ssr: 'main.js', minify: true, outDir: 'out' } }",
    })
    return ownTool('vite', cwd, 'build').then(() => 'out/main.js')
  },
  async webpack(cwd) {
    const config = {
      mode: 'production',
      target: 'node',
      context: cwd,
      entry: './main.js',
      output: { path: cwd, filename: 'out.cjs', chunkFilename: '[id].cjs' },
    }
    const stats = await new Promise((done, fail) =>
      require('webpack')(config, (error, result) => (error ? fail(error) : done(result))),
    )
    assert.ok(!stats.hasErrors() && !stats.hasWarnings(), stats.toString())
    return 'out.cjs'
  },
  ncc: (cwd) =>
    tool('ncc', cwd, 'build', 'main.js', '--minify', '--no-cache', '--out', 'out').then(() => 'out/index.js'),
  async nft(cwd) {
    const { fileList } = await require('@vercel/nft').nodeFileTrace([join(cwd, 'main.js')], { base: cwd })
    for (const file of fileList) cpSync(join(cwd, file), join(cwd, 'out', file))
    return 'out/main.js'
  },
}

for (const type of ['module', 'commonjs']) {
  describe(`a built library (${type})`, async () => {
    const dir = await built({ after }, library(type))
    for (const [name, bundle] of Object.entries(BUNDLERS)) {
      test(`survives ${name}, and stays lazy`, async (t) => {
        const user = userOf(t, dir, { 'main.js': CONSUMER })
        assert.equal(await runAlone(user, await bundle(user)), EXPECTED)
      })
    }
  })
}

describe('a built application', async () => {
  const dir = await built(
    { after },
    {
      'tsconfig.json': TSCONFIG,
      'src/app.ts':
        "import { Loader } from 'typewerk'\nexport const loader = new Loader().pushDir(new URL('./app', import.meta.url))\nexport const App = loader.setup()",
      'src/app/base.ts': 'export class Base { static word = String("hello") }',
      'src/app/page.ts': "import { App } from '../app.js'\nexport class Page extends App.Base {}",
      'src/server.ts': `import { Reloader } from 'typewerk'; import { App, loader } from './app.js'; import { Page } from './app/page.js'
      new Reloader(loader).toRun(() => {}).wrap(() => console.log(Page.word, Page === App.Page))`,
    },
  )
  for (const [name, bundle] of Object.entries(BUNDLERS)) {
    test(`survives ${name}`, async (t) => {
      const user = writeTree(t, { 'main.js': "import './dist/server.js'" })
      cpSync(join(dir, 'dist'), join(user, 'dist'), { recursive: true })
      assert.equal(await runAlone(user, await bundle(user)), 'hello true\n')
    })
  }
})

test('a file tracer finds the tooling, which Typewerk loads later', async () => {
  const { fileList } = await require('@vercel/nft').nodeFileTrace([join(CHECKOUT, 'dist/index.js')], { base: CHECKOUT })
  for (const name of ['typewerk-tooling', 'typewerk-tools']) assert.ok(fileList.has(`dist/${name}.js`), name)
})

function typedLibrary(t, fields, options) {
  const dir = writeProject(t, {
    'package.json': {
      name: 'shop',
      type: 'module',
      exports: './dist/index.js',
      typewerk: 'src/index.ts',
      dependencies: { typewerk: '*' },
      ...fields,
    },
    'tsconfig.json': {
      compilerOptions: {
        module: 'nodenext',
        strict: true,
        skipLibCheck: true,
        declaration: true,
        rootDir: 'src',
        outDir: 'dist',
        ...options,
      },
      include: ['src'],
    },
    'src/index.ts':
      "import { Loader } from 'typewerk'\nimport type { Shop as Names } from './shop.gen.js'\nexport const Shop: Names = Loader.forPackage<Names>().setup()",
    'src/billing/rate.ts': 'type Unit = { percent: number }\nexport class Rate<T extends object = Unit> { unit!: T }',
  })
  link(dir, 'node_modules/typescript', join(home, 'node_modules/typescript'))
  return dir
}

const USE = `import { Shop } from 'shop'
  export const inferred = new Shop.Billing.Rate()
  // @ts-expect-error
  const wrong: string = inferred.unit.percent`
const USE_AS_TYPE = `${USE}
  const byDefault: Shop.Billing.Rate = inferred, given: Shop.Billing.Rate<Date> = new Shop.Billing.Rate<Date>()
  // @ts-expect-error
  byDefault.unit.getTime()
  // @ts-expect-error
  given.unit.percent`

const DECLARERS = {
  tsc: [{}, ['tsc']],
  'tsup --dts': [{ devDependencies: { tsup: '*' } }, ['tsup', 'src/index.ts', '--format', 'esm', '--dts']],
  tsdown: [{ exports: './dist/index.mjs' }, ['tsdown', 'src/**/*.ts', '--unbundle', '--dts']],
}

for (const [name, [fields, [command, ...args]]] of Object.entries(DECLARERS)) {
  test(`after ${name}, a library's names are values and types, and its user can emit declarations`, async (t) => {
    const dir = typedLibrary(t, fields)
    await runOk(process.execPath, [CLI, 'types'], { cwd: dir })
    await tool(command, dir, ...args)
    const user = userOf(t, dir, { 'use.ts': USE_AS_TYPE })
    await tool('tsc', user, '--module', 'nodenext', '--strict', '--declaration', '--skipDefaultLibCheck', 'use.ts')
    assert.match(readFileSync(join(user, 'use.d.ts'), 'utf8'), /inferred: import\("shop"\)/)
  })
}

test('a library compiles under isolatedDeclarations', async (t) => {
  const dir = typedLibrary(t, {}, { isolatedDeclarations: true })
  await runOk(process.execPath, [CLI, 'types'], { cwd: dir })
  await tool('tsc', dir)
  await tool(
    'tsc',
    userOf(t, dir, { 'use.ts': USE }),
    '--module',
    'nodenext',
    '--strict',
    '--noEmit',
    '--skipLibCheck',
    'use.ts',
  )
})

test('under tsup the esbuild plugin gives a library its names, and without it there is a warning', async (t) => {
  const dir = typedLibrary(t)
  const config = (plugins) => `import typewerk from 'typewerk/esbuild'
    export default { entry: ['src/index.ts', 'src/index.extra.ts'], format: 'esm', clean: true, esbuildPlugins: [${plugins}] }`
  const use = async (plugins) => {
    writeFiles(dir, {
      'tsup.config.js': config(plugins),
      'src/index.extra.ts': "export * from './index.js'",
      'use.js': "import { Shop } from 'shop'; console.log(typeof Shop.Billing?.Rate)",
    })
    await tool('tsup', dir)
    return run(process.execPath, ['use.js'], { cwd: dir })
  }
  assert.deepEqual(await use('typewerk()'), { status: 0, stdout: 'function\n', stderr: '' })
  assert.match((await use('')).stderr, /TYPEWERK_EMPTY_PACKAGE/)
})
