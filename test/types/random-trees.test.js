// For random trees, the types have exactly the names that the loader gives, each with the type of its own export.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import fc from 'fast-check'
import { typewerk } from '../cli/support.js'
import { runOk } from '../support/process.js'
import { writeFiles, writeProject } from '../support/tree.js'
import { assertCompiles, COMPILERS, RESOLUTIONS, SAME, tsconfig } from './support.js'

/** Some are names that TypeScript or the generated files use. */
const WORDS = ['user', 'record', 'pick', 'object', 'children', 'app', 'options']
const capitalized = (word) => word[0].toUpperCase() + word.slice(1)

/** The text of a file by its kind. `id` tells its value from any other. */
const KINDS = {
  class: (name, id) => `export class ${name}<T = 1> { static id = ${id} as const; own?: [T, ${id}] }`,
  listed: (name, id) => `class Own<T = 1> { static id = ${id} as const; own?: [T, ${id}] }\nexport { Own as ${name} }`,
  default: (_, id) => `export default class<T = 1> { static id = ${id} as const; own?: [T, ${id}] }`,
  interface: (name, id) => `export interface ${name}<T = 1> { own?: [T, ${id}] }`,
  object: (name, id) => `export const ${name} = { id: ${id} as const }`,
  module: (_, id) => `export const id = ${id}`,
}
const HAS_TYPE = ['class', 'listed', 'default', 'interface']

const file = fc.record({
  path: fc.array(fc.constantFrom(...WORDS), { minLength: 1, maxLength: 3 }),
  kind: fc.constantFrom(...Object.keys(KINDS)),
  extra: fc.option(fc.constantFrom(...WORDS)),
})
const tree = fc.record({
  files: fc.uniqueArray(file, { minLength: 8, maxLength: 20, selector: ({ path }) => path.join('/') }),
  isPackage: fc.boolean(),
})

/** Prints a statement for each object that the loader gives, which compiles only if its type agrees. */
const PROBE = `import { App } from './index.js'
const visit = (value: any, path: string) => {
  const keys = Object.keys(value).map((key) => JSON.stringify(key))
  console.log(\`same<Exclude<keyof typeof \${path}, 'prototype'>, \${keys.join(' | ') || 'never'}>()\`)
  if ('id' in value) console.log(\`same<typeof \${path}.id, \${value.id}>()\`)
  for (const key of Object.keys(value)) if (key !== 'id') visit(value[key], \`\${path}.\${key}\`)
}
visit(App, 'App')`

function filesOf({ files, isPackage }) {
  const texts = files.map(({ path, kind, extra }, id) => {
    const isExtra = extra && extra !== path.at(-1) && !['module', 'interface'].includes(kind)
    const more = isExtra ? `\nclass Extra {}\nexport { Extra as ${capitalized(extra)} }` : ''
    return [`src/${path.join('/')}.ts`, KINDS[kind](capitalized(path.at(-1)), id) + more]
  })
  const modules = files.filter(({ kind }) => kind === 'module').map(({ path }) => `${path.join('/')}.ts`)
  const loader = isPackage ? 'Loader.forPackage<Names>()' : "new Loader<Names>().pushDir(new URL('.', import.meta.url))"
  return {
    ...Object.fromEntries(texts),
    'package.json': { name: 'app', type: 'module' },
    'src/index.ts': `import { Loader } from 'typewerk'
      import type { App as Names } from './app.gen.js'
      export const App = ${loader}.asModule(${JSON.stringify(modules)}).setup()`,
    'src/index.probe.ts': PROBE,
  }
}

test('the types of a random tree agree with the loader', async (t) => {
  const dir = writeProject(t, {
    'tsconfig.json': {
      ...tsconfig({ ...RESOLUTIONS.nodenext, verbatimModuleSyntax: true }),
      include: ['*/src', '*.ts'],
    },
    'same.ts': SAME,
  })
  // One run of each compiler checks all the trees.
  for (const [index, sample] of fc.sample(tree, { seed: 20, numRuns: 6 }).entries()) {
    const home = `${dir}/tree${index}`
    writeFiles(home, filesOf(sample))
    const { status, stderr } = await typewerk(home, 'types', 'src/index.ts')
    assert.deepEqual([status, stderr], [0, ''])
    const { stdout } = await runOk(process.execPath, ['--import=typewerk/register', 'src/index.probe.ts'], {
      cwd: home,
    })
    const types = sample.files.flatMap(({ path, kind }, id) =>
      HAS_TYPE.includes(kind) ? `same<App.${path.map(capitalized).join('.')}<2>['own'], [2, ${id}] | undefined>()` : [],
    )
    const imports = [`import { App } from './tree${index}/src/index.js'`, "import { same } from './same.js'"]
    writeFiles(dir, { [`use${index}.ts`]: [...imports, stdout, ...types].join('\n') })
  }
  await Promise.all(Object.values(COMPILERS).map((tsc) => assertCompiles(tsc, dir)))
})
