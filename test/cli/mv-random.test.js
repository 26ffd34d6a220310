// Random programs and random moves. Each file has a number, and prints those of the files that it uses.
import assert from 'node:assert/strict'
import { rmSync } from 'node:fs'
import { join, posix } from 'node:path'
import { test } from 'node:test'
import fc from 'fast-check'
import { runOk, TSC } from '../support/process.js'
import { writeProject } from '../support/tree.js'
import { CLI } from './support.js'

/** `lib` is under asBarrel, and `flat` is collapsed. item0.ts is at the top, so what is in `item0` are its children. */
const DIRECTORIES = ['', 'models', 'models/old', 'web', 'web/flat', 'item0', 'lib', 'lib/text']
const NEW_DIRECTORIES = ['fresh', 'web/new-part/deep']

/** Each gives an expression for the number of a file, and may add a line before the class. */
const USES = {
  read: ({ name }) => `${name}.id`,
  brackets: ({ cnames }) => `App!${cnames.map((cname) => `['${cname}']`).join('')}.id`,
  type: ({ name }) => `((made: ${name}) => made.id)(new ${name}())`,
  query: ({ name }) => `((made: typeof ${name}) => made.id)(${name})`,
  alias: ({ holder, cname }) => `(() => { const alias = ${holder}; return alias.${cname}.id })()`,
  pattern: ({ holder, cname }) => `(() => { const { ${cname} } = ${holder}; return ({ ${cname} }).${cname}.id })()`,
  nested: ({ cnames }) =>
    `(() => { const ${cnames.reduceRight((inner, key) => `{ ${key}: ${inner} }`, 'it')} = App; return it.id })()`,
  cpath: ({ cnames }) => `loader.constantize('${cnames.join('.')}').id`,
  shadowed: ({ cnames, name }) =>
    `((App) => ${name})(${cnames.reduceRight((inner, key) => `{ ${key}: ${inner} }`, '-1')})`,
  import: ({ cname, specifier, isDefault }, add) => {
    add(`import ${isDefault ? cname : `{ ${cname} }`} from '${specifier}'`)
    return `${cname}.id`
  },
  whole: ({ cname, specifier, isDefault }, add) => {
    add(`import * as all${cname} from '${specifier}'`)
    return `all${cname}.${isDefault ? 'default' : cname}.id`
  },
}

const programs = fc.array(
  fc.record({
    directory: fc.constantFrom(...DIRECTORIES),
    isDefault: fc.boolean(),
    uses: fc.array(fc.tuple(fc.nat(), fc.constantFrom(...Object.keys(USES))), { minLength: 2, maxLength: 6 }),
  }),
  { minLength: 4, maxLength: 8 },
)

const moves = fc.record({
  index: fc.nat(),
  isDirectory: fc.boolean(),
  directory: fc.constantFrom(...DIRECTORIES, ...NEW_DIRECTORIES),
  isRenamed: fc.boolean(),
})

function described(program) {
  return program.map(({ directory: chosen, isDefault }, index) => {
    const directory = index === 0 ? '' : chosen
    const segments = directory.split('/').filter((segment) => segment !== '' && segment !== 'flat')
    const cnames = [...segments.map((segment) => segment[0].toUpperCase() + segment.slice(1)), `Item${index}`]
    const name = `App.${cnames.join('.')}`
    const path = posix.join('src/app', directory, `item${index}.ts`)
    return { path, directory, isDefault, cnames, cname: cnames.at(-1), name, holder: name.replace(/\.\w+$/, '') }
  })
}

function filesOf(program) {
  const items = described(program)
  const sources = items.map(({ path, cname, isDefault }, index) => {
    const specifierOf = (file) => `./${posix.relative(posix.dirname(path), file)}`.replace(/\.ts$/, '.js')
    const head = new Set([`import { App, loader } from '${specifierOf('src/app.ts')}'`])
    const numbers = program[index].uses.map(([step, use]) => {
      const other = items[(index + 1 + (step % (items.length - 1))) % items.length]
      return USES[use]({ ...other, specifier: specifierOf(other.path) }, (line) => head.add(line))
    })
    const body = `static id = ${index}\n  id = ${cname}.id\n  static run(): unknown[] { return [typeof App, typeof loader, ${numbers.join(', ')}] }`
    return [path, `${[...head].join('\n')}\nexport ${isDefault ? 'default ' : ''}class ${cname} {\n  ${body}\n}\n`]
  })
  const compilerOptions = {
    module: 'nodenext',
    target: 'es2022',
    strict: true,
    noUnusedLocals: true,
    skipLibCheck: true,
  }
  return {
    ...Object.fromEntries(sources),
    'package.json': { type: 'module', typewerk: 'src/app.ts' },
    'tsconfig.json': {
      compilerOptions: { ...compilerOptions, types: ['node'], rootDir: 'src', outDir: 'dist' },
      include: ['src'],
    },
    'src/app.ts': `import { Loader } from 'typewerk'
      import type { App as Names } from './app.gen.js'
      export const loader = new Loader<Names>().pushDir(new URL('./app', import.meta.url)).asBarrel('lib').collapse('web/flat')
      export const App = loader.setup()`,
    'src/main.ts': `import { App } from './app.js'\nconsole.log(JSON.stringify([${items.map(({ name }) => `${name}.run()`)}]))`,
  }
}

/** `undefined` for a move that would go nowhere, or into itself. */
function pathsOf(program, { index, isDirectory, directory, isRenamed }) {
  const item = described(program)[index % program.length]
  const from = isDirectory && item.directory ? posix.dirname(item.path) : item.path
  const to = posix.join(
    'src/app',
    directory,
    isRenamed || from !== item.path ? `moved-one${posix.extname(from)}` : posix.basename(from),
  )
  return to === from || to.startsWith(`${from.replace(/\.ts$/, '')}/`) ? undefined : [from, to]
}

test('after a random move, tsc passes and the program prints the same', async (t) => {
  const property = fc.asyncProperty(programs, moves, async (program, move) => {
    const paths = pathsOf(program, move)
    fc.pre(paths !== undefined)
    const cwd = writeProject(t, filesOf(program), ['@types/node'])
    const node = async (...args) => (await runOk(process.execPath, args, { cwd })).stdout
    const output = async () => {
      rmSync(join(cwd, 'dist'), { recursive: true, force: true })
      await node(TSC)
      return node('dist/main.js')
    }
    await node(CLI, 'types')
    const before = await output()
    await node(CLI, 'mv', ...paths)
    assert.equal(await output(), before)
  })
  await fc.assert(property, {
    seed: Number(process.env.SEED ?? 20),
    numRuns: Number(process.env.RUNS ?? 12),
    endOnFailure: true,
  })
})
