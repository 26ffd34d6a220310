// On random trees, the static copy gives what the lazy one does: under Node from any file, and in each bundler.
import assert from 'node:assert/strict'
import { posix } from 'node:path'
import { test } from 'node:test'
import fc from 'fast-check'
import { BROWSER_BUNDLERS } from '../support/browser-bundlers.js'
import { runOk } from '../support/process.js'
import { writeFiles, writeProject } from '../support/tree.js'
import { build, userOf } from './build-support.js'
import { reportOf, STATIC } from './static-support.js'

const { PROPERTY_SEED = 21, PROPERTY_RUNS = 15 } = process.env

const link = fc.record({ to: fc.nat(), how: fc.constantFrom('name', 'import', 'index', 'destructure') })
const fileSpec = fc.record({
  // A directory may be that of an earlier file, which then has children.
  place: fc.oneof(fc.constantFrom('', 'one', 'one/two', 'three'), fc.nat()),
  kind: fc.constantFrom('named', 'named', 'default', 'module', 'barrel'),
  parent: fc.option(link),
  /** Its top level calls a method of that file, and so reads what the method mentions. */
  calls: fc.option(link),
  /** What its methods mention: any file, so that there are cycles. */
  mentions: fc.array(link, { maxLength: 2 }),
})
const tree = fc.record({
  specs: fc.array(fileSpec, { minLength: 3, maxLength: 10, size: 'max' }),
  sideEffects: fc.constantFrom(false, undefined),
  /** The names to read, and the file that is imported first. */
  reads: fc.array(fc.nat(), { minLength: 1, maxLength: 3 }),
})

const capital = (word) => word[0].toUpperCase() + word.slice(1)

function filesOf(specs) {
  const files = []
  for (const [index, spec] of specs.entries()) {
    const holders = files.filter(({ kind }) => kind !== 'barrel')
    const directory = typeof spec.place === 'string' ? spec.place : (holders[spec.place % holders.length]?.path ?? '')
    // The letter scatters the files, so that their alphabetical order is not the one in which they can load.
    const path = posix.join(directory, `${'qzamf'[index % 5]}${index}`)
    const cnames = path.split('/').map(capital)
    files.push({
      ...spec,
      index,
      path,
      cname: cnames.at(-1),
      cnames: spec.kind === 'module' ? [...cnames, 'Inner'] : cnames,
    })
  }
  return files
}

function sourceOf(file, files) {
  const from = (path) => `'./${posix.relative(posix.dirname(file.path), `${path}.js`)}'`
  const lines = [`import { Lib } from ${from('index')}`]
  const read = ({ to, how }, among) => {
    const { cnames, kind, path, cname, index } = among[to % among.length]
    const [namespace, last] = [['Lib', ...cnames.slice(0, -1)].join('.'), cnames.at(-1)]
    if (how === 'index') return `${namespace}[String('${last}')]`
    if (how === 'destructure') return `(() => { const { ${last} } = ${namespace}; return ${last} })()`
    if (how === 'name' || index >= file.index) return `${namespace}.${last}`
    const exported = { default: 'default', module: 'Inner' }[kind] ?? cname
    return `imported${lines.push(`import { ${exported} as imported${lines.length + 1} } from ${from(path)}`)}`
  }
  // A top level needs only earlier files, so the lazy copy can load every tree.
  const earlier = files.slice(0, file.index)
  const atTop = (wanted) => wanted && earlier.length > 0 && read(wanted, earlier)
  const [parent, called] = [atTop(file.parent), atTop(file.calls)]
  const body = `${parent ? `extends (${parent})` : ''} {
    static id = ${file.index}
    static seen = ${called ? `${called}.older()` : '[]'}
    static older() { return [${file.mentions
      .map(atTop)
      .filter(Boolean)
      .map((text) => `${text}.id`)}] }
    static mentioned() { return [${file.mentions.map((each) => `${read(each, files)}.id`)}] }
  }`
  const head =
    { default: 'export default class', module: 'export class Inner' }[file.kind] ?? `export class ${file.cname}`
  return [...lines, `${head} ${body}`].join('\n')
}

function projectOf(files, sideEffects) {
  const pathsOf = (wanted) =>
    JSON.stringify(files.filter(({ kind }) => kind === wanted).map(({ path }) => `${path}.js`))
  const exports = { './*': { module: './static/*', default: './dist/*' } }
  return {
    'package.json': { name: 'shop', type: 'module', sideEffects, exports },
    'dist/index.js': `import { Loader } from 'typewerk'
      export const Lib = Loader.forPackage().asModule(${pathsOf('module')}).asBarrel(${pathsOf('barrel')}).setup()`,
    ...Object.fromEntries(files.map((file) => [`dist/${file.path}.js`, sourceOf(file, files)])),
  }
}

const programOf = (copy, files, first) => `${first ? `import '${copy}/${first}.js'` : ''}
  import { Lib } from '${copy}/index.js'
  const show = (Each) => [Each.id, Object.getPrototypeOf(Each).id, Each.seen, Each.mentioned(), Object.keys(Each).sort()]
  ;(globalThis.report ?? console.log)(JSON.stringify([${files.map(({ cnames }) => `show(Lib.${cnames.join('.')})`)}]))`

test('the static copy of a random tree with cycles and children equals the lazy one', async (t) => {
  const property = fc.asyncProperty(tree, async ({ specs, sideEffects, reads }) => {
    const files = filesOf(specs)
    const some = reads.map((index) => files[index % files.length])
    const dir = writeProject(t, projectOf(files, sideEffects))
    await build(dir, ...STATIC)
    const underNode = async (program) => {
      writeFiles(dir, { 'main.js': program })
      return (await runOk(process.execPath, ['main.js'], { cwd: dir })).stdout.trim()
    }
    assert.equal(
      await underNode(programOf('./static', files, some[0].path)),
      await underNode(programOf('./dist', files)),
    )

    const expected = await underNode(programOf('./dist', some))
    const user = userOf(t, dir, { 'main.js': programOf('shop', some) })
    for (const [name, bundle] of Object.entries(BROWSER_BUNDLERS))
      assert.equal(reportOf(await bundle(user, 'main.js')), expected, name)
  })
  await fc.assert(property, {
    seed: Number(PROPERTY_SEED),
    numRuns: Number(PROPERTY_RUNS),
    includeErrorInReport: true,
    endOnFailure: true,
  })
})
