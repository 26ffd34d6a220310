// `asBarrel` against real barrel files, on random trees and in every form that a program can run in.
import assert from 'node:assert/strict'
import { posix } from 'node:path'
import { test } from 'node:test'
import fc from 'fast-check'
import { CLI } from '../cli/support.js'
import { nodeJson, runOk, TSC } from '../support/process.js'
import { writeProject } from '../support/tree.js'
import { BUNDLERS, bundle } from './support.js'

/** Each gives a statement whose own names end in `id`. `from` is an earlier file, which exports `first`. */
const STATEMENTS = [
  ({ id }) => `export const text${id} = 'export const fake = ${id}', other${id} = [1, { a: 2 }]`,
  ({ id }) => `export const { a: deep${id}, ...rest${id} } = { a: ${id}, b: \`\${/['"]/.source}\` }`,
  ({ id }) => `export let count${id}: Map<string, number> | number = 0\nexport function bump${id}() { count${id}++ }`,
  ({ id }) => `export abstract class Base${id}<A, B> { static id = ${id} }`,
  ({ id }) => `export function over${id}(a: 1): 1\nexport function over${id}(a: unknown) { return a }`,
  ({ id }) => `export async function* walk${id}() {}`,
  ({ id }) => `export enum State${id} { Open = ${id} }`,
  ({ id }) =>
    `export namespace Space${id} { export const id = ${id} }\nexport namespace Types${id} { export type A = 1 }`,
  ({ id }) => `const local${id} = ${id}\ninterface Shape${id} {}\nexport { local${id} as é${id}, Shape${id} }`,
  ({ id }) => `export interface Row${id} {}\nexport declare const ambient${id}: 1\n// export const comment${id} = 1`,
  ({ from }) => `export * from '${from}'`,
  ({ from }) => `export type * from '${from}'`,
  ({ id, from }) => `export * as whole${id} from '${from}'`,
  ({ id, from, first }) => `export { ${first} as renamed${id} } from '${from}'`,
  ({ id, from, first }) => `import { ${first} as got${id} } from '${from}'\nexport { got${id} as ${first} }`,
]

const file = fc.record({
  directory: fc.array(fc.constantFrom('a', 'b'), { maxLength: 2 }),
  kinds: fc.uniqueArray(fc.nat(STATEMENTS.length - 1), { maxLength: 4 }),
  earlier: fc.nat(),
  hasDefault: fc.boolean(),
})
const TREES = fc.sample(fc.array(file, { minLength: 1, maxLength: 7 }), { seed: 20261224, numRuns: 30 })

/** The files of one tree under src/app, and barrels for them under src/real. */
function filesOf(tree, number) {
  const paths = tree.map(({ directory }, index) => posix.join(`tree${number}`, ...directory, `file${index}`))
  const barrels = new Map()
  const addTo = (directory, line) => {
    barrels.set(directory, (barrels.get(directory) ?? new Set()).add(line))
    const name = posix.basename(directory)
    if (directory.includes('/'))
      addTo(posix.dirname(directory), `export * as ${name.toUpperCase()} from './${name}/index.js'`)
  }
  const sources = tree.map(({ kinds, earlier, hasDefault }, index) => {
    const [path, directory] = [paths[index], posix.dirname(paths[index])]
    const other = earlier % Math.max(index, 1)
    const from = `./${posix.relative(directory, paths[other])}.js`
    const statements = kinds
      .map((kind) => STATEMENTS[kind]({ id: index * 100 + kind, from, first: `first${other}` }))
      .filter((statement) => index > 0 || !statement.includes(from))
    const specifier = `${posix.relative(`real/${directory}`, `app/${path}`)}.js`
    addTo(directory, `export * from '${specifier}'`)
    if (hasDefault) addTo(directory, `export { default as File${index} } from '${specifier}'`)
    const ending = hasDefault ? [`export default 'default ${index}'`] : []
    return [
      `src/app/${path}.ts`,
      [`export const first${index} = { index: ${index} }`, ...statements, ...ending].join('\n'),
    ]
  })
  return [...sources, ...[...barrels].map(([at, lines]) => [`src/real/${at}/index.ts`, [...lines].join('\n')])]
}

function project(t, type) {
  const root = type === 'module' ? "new URL('./app', import.meta.url)" : "__dirname + '/app'"
  const files = {
    ...Object.fromEntries(TREES.flatMap(filesOf)),
    'package.json': { name: 'trees', type },
    'tsconfig.json': {
      compilerOptions: {
        module: 'nodenext',
        target: 'es2022',
        types: [],
        noCheck: true,
        rootDir: 'src',
        outDir: 'dist',
      },
      include: ['src'],
    },
    'src/real/index.ts': TREES.map((_, number) => `export * as Tree${number} from './tree${number}/index.js'`).join(
      '\n',
    ),
    // It calls each `bump` before it shows the values, so a variable that is not followed shows too.
    'src/show.ts': `const shown = (value: any): unknown => {
        if (typeof value === 'function') return value.name
        if (typeof value !== 'object') return value
        const keys = Object.keys(value).sort()
        keys.map((key) => value[key])
        for (const key of keys) if (key.startsWith('bump')) value[key]()
        return Object.fromEntries(keys.map((key) => [key, shown(value[key])]))
      }
      export const show = (root: object) => console.log(JSON.stringify(shown(root)))`,
    'src/by-barrels.ts': "import * as App from './real/index.js'\nimport { show } from './show.js'\nshow(App)",
    'src/setup.ts': `import { Loader } from 'typewerk'
      const loader = new Loader().pushDir(${root}).asBarrel('.')
      if (process.env.RELOADING) loader.enableReloading()
      export const App = loader.setup()`,
    'src/main.ts': "import { App } from './setup.js'\nimport { show } from './show.js'\nshow(App)",
  }
  return writeProject(t, files, [...BUNDLERS, 'typescript'])
}

for (const type of ['module', 'commonjs']) {
  test(`in a ${type} package, asBarrel gives the names and values of real barrels`, async (t) => {
    const dir = project(t, type)
    await runOk(process.execPath, [TSC], { cwd: dir })
    const expected = await nodeJson(dir, ['dist/by-barrels.js'])
    assert.match(JSON.stringify(expected), /"count\d+":[1-9].*"renamed/)
    const forms = {
      'from source': () => nodeJson(dir, [CLI, 'run', 'src/main.ts']),
      'with reloading': () => nodeJson(dir, [CLI, 'run', 'src/main.ts'], { env: { RELOADING: '1' } }),
      compiled: () => nodeJson(dir, ['dist/main.js']),
      built: () =>
        runOk(process.execPath, [CLI, 'build', 'dist'], { cwd: dir }).then(() => nodeJson(dir, ['dist/main.js'])),
    }
    for (const bundler of type === 'module' ? BUNDLERS : []) {
      forms[`bundled by ${bundler}`] = async () => nodeJson(await bundle(t, dir, bundler, { plugin: {} }), ['main.mjs'])
    }
    // A minifier renames functions.
    const plain = (form, names) =>
      form.startsWith('bundled') ? JSON.stringify(names).replace(/("(?:bump|Base|over|walk)\d+"):".*?"/g, '$1') : names
    for (const [form, run] of Object.entries(forms))
      await t.test(form, async () => assert.deepEqual(plain(form, await run()), plain(form, expected)))
  })
}
