import assert from 'node:assert/strict'
import { appendFileSync } from 'node:fs'
import { join } from 'node:path'
import { after, test } from 'node:test'
import { start } from '../cli/support.js'
import { run, runOk } from '../support/process.js'
import { packTypewerk } from '../support/tarball.js'
import { toolPath, unavailable } from '../support/tools.js'
import { writeFiles, writeTree } from '../support/tree.js'

/** Yarn puts each of these in an archive. */
const PACKAGES = {
  'vendor/old/package.json': { name: 'old' },
  'vendor/old/index.js': `exports.old = 'old'`,
  'vendor/old-types/package.json': { name: '@types/old' },
  'vendor/old-types/index.d.ts': 'export type Label = string',
  'vendor/modern/package.json': {
    name: 'modern',
    type: 'module',
    exports: './index.js',
    dependencies: { inner: 'file:../inner' },
  },
  'vendor/modern/index.js': `export { Token } from './token.js'\nexport { inner } from 'inner'`,
  'vendor/modern/token.js': 'export class Token {}',
  'vendor/modern/index.d.ts': 'export type Count = number',
  'vendor/inner/package.json': { name: 'inner' },
  'vendor/inner/index.js': `exports.inner = 'inner'`,
}

/** Its peer gives it a virtual path, and it names a file that only tsc would write. */
const NEIGHBOUR = {
  'neighbour/package.json': {
    name: 'neighbour',
    type: 'module',
    exports: './index.js',
    peerDependencies: { old: '*' },
  },
  'neighbour/index.ts': `import { old } from 'old'\nexport const neighbour: string = old + ' neighbour'`,
}

const MAIN = `
  const loader = new Loader().pushDir('app').pushDir('bad')
  if (process.argv[2]) loader.enableReloading()
  const App = loader.setup()
  const { Token } = App.Typed
  if (process.argv[2]) loader.reload()
  let code
  try { App.Undeclared } catch (error) { code = error.code }
  const seen = [App.Typed.values, App.Plain, code.replace('ERR_', '')]
  import('modern').then((modern) => console.log(JSON.stringify([...seen, modern.Token === Token, App.Typed.Token === Token])))`

const appOf = (type) => ({
  [`${type}/package.json`]: {
    type,
    imports: { '#one': './one.js' },
    dependencies: {
      typewerk: '*',
      typescript: '5.9',
      old: 'file:../vendor/old',
      '@types/old': 'file:../vendor/old-types',
      modern: 'file:../vendor/modern',
      neighbour: 'workspace:*',
    },
  },
  [`${type}/tsconfig.json`]: {
    compilerOptions: {
      target: 'es2022',
      module: 'nodenext',
      experimentalDecorators: true,
      emitDecoratorMetadata: true,
    },
  },
  [`${type}/one.ts`]: 'export const one: number = 1',
  [`${type}/app/typed.ts`]: `import { basename } from 'path'
    import { inner, Token } from 'modern'
    import { neighbour } from 'neighbour'
    import { old } from 'old'
    import { one } from '#one'
    export const Typed = { Token, values: [basename('a/b'), inner, neighbour, old, one] }`,
  [`${type}/app/plain.js`]:
    type === 'module' ? `export { inner as Plain } from 'modern'` : `exports.Plain = require('modern').inner`,
  [`${type}/bad/undeclared.ts`]: `export { inner as Undeclared } from 'inner'`,
  [`${type}/main.js`]:
    (type === 'module' ? `import { Loader } from 'typewerk'` : `const { Loader } = require('typewerk')`) + MAIN,
  [`${type}/setup.ts`]: `import { Loader } from 'typewerk'\nexport const App = new Loader().pushDir('app').setup()`,
  [`${type}/entry.ts`]: `import { Typed } from './app/typed.js'
    import { App } from './setup.js'
    console.log('same', App.Typed === Typed, App.Typed.values.at(-1))`,
})

const root = writeTree({ after })

/** Gives the variables with which Yarn starts a program. */
async function install() {
  const tarball = await packTypewerk({ after })
  const registry = (await runOk('npm', ['config', 'get', 'registry'])).stdout.trim()
  writeFiles(root, {
    'package.json': { workspaces: ['module', 'commonjs', 'neighbour'], resolutions: { typewerk: `file:${tarball}` } },
    'yarn.lock': '',
    '.yarnrc.yml': {
      npmRegistryServer: registry,
      unsafeHttpWhitelist: [new URL(registry).hostname],
      globalFolder: '.yarn/global',
      enableTelemetry: false,
      enableImmutableInstalls: false,
    },
    ...PACKAGES,
    ...NEIGHBOUR,
    ...appOf('module'),
    ...appOf('commonjs'),
  })
  const yarn = async (...args) =>
    runOk(process.execPath, [await toolPath('yarn'), ...args], { cwd: join(root, 'module') })
  await yarn('install')
  const NODE_OPTIONS = (await yarn('node', '-p', 'process.env.NODE_OPTIONS')).stdout.trim()
  return { env: { NODE_OPTIONS }, cli: (await yarn('bin', 'typewerk')).stdout.trim() }
}

const { env, cli } = await install()

for (const release of ['node20', 'node24']) {
  for (const type of ['module', 'commonjs']) {
    test(`under Plug'n'Play on ${release}, managed files of type ${type} import what any other file can`, {
      skip: unavailable(release),
    }, async () => {
      const node = await toolPath(release)
      const output = async (...args) => {
        const { stdout, stderr } = await runOk(node, args, { cwd: join(root, type), env })
        assert.doesNotMatch(stderr, /TYPEWERK_/)
        return stdout
      }
      const expected = [['b', 'inner', 'old neighbour', 'old', 1], 'inner', 'MODULE_NOT_FOUND', true, true]
      for (const mode of [[], ['reloading']]) assert.deepEqual(JSON.parse(await output('main.js', ...mode)), expected)
      assert.equal(await output(cli, 'run', 'entry.ts'), 'same true 1\n')
      // The command starts tsx, which is slow, and only `require` could lead it to a second Typewerk.
      if (type === 'commonjs') assert.match(await output(cli, 'check', 'setup.ts'), /no problems/)
    })
  }
}

const cwd = join(root, 'module')

test("under Plug'n'Play, the project's TypeScript compiles, and sees the types of packages", async () => {
  writeFiles(cwd, {
    // Only TypeScript itself can work out a computed type.
    'metadata.ts': `import type { Count } from 'modern'
      import type { Label } from 'old'
      Object.assign(Reflect, { metadata: (_key: string, types: Function[]) => () => console.log(types.map(({ name }) => name).join()) })
      type Loud = Uppercase<Label>
      @((_: unknown) => {}) class Sample { constructor(count: Count, label: Loud) {} }`,
  })
  assert.equal((await runOk(process.execPath, [cli, 'run', 'metadata.ts'], { cwd, env })).stdout, 'Number,String\n')
})

test("under Plug'n'Play, a file that would overflow the parser's stack gets its error", async () => {
  writeFiles(cwd, { 'deep.ts': `export const deep: number = ${'('.repeat(30_000)}1${')'.repeat(30_000)}` })
  assert.match((await run(process.execPath, [cli, 'run', 'deep.ts'], { cwd, env })).stderr, /nested too deeply/)
})

test("under Plug'n'Play, typewerk dev restarts after a save and after an install", async (t) => {
  const dev = start(t, cwd, ['dev', 'entry.ts'], env, { cli })
  await dev.until(/same true 1/)
  writeFiles(cwd, { 'one.ts': 'export const one: number = 2' })
  await dev.until(/same true 2/)
  appendFileSync(join(root, '.pnp.cjs'), '\n')
  assert.match(await dev.until(/same true 2/), /\.pnp\.cjs/)
})
