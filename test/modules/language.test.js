// The rules of ES modules that generated graphs don't reach. Each probe must give what it gives under Node alone.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { nodeJson } from '../support/process.js'
import { writeProject } from '../support/tree.js'

const FILES = {
  'app/lib.js': `export let n = 0
    export function bump() { return [++n, this] }
    export class Thing { static Inner = class {} }
    export { n as 'a name', n as größe }
    export default () => {}`,
  'app/data.json': { a: 1 },
  'app/fails.js': 'globalThis.tries = (globalThis.tries ?? 0) + 1; throw new RangeError()',
  'app/url.js': 'export default import.meta.url.split("/").at(-1)',
  'app/common.cjs': 'exports.seen = 1; exports[["un", "seen"].join("")] = 2; exports.change = () => exports.seen++',
  'node_modules/pkg/package.json': { type: 'module', exports: { './*': './*.js' } },
  'node_modules/pkg/a.js': 'globalThis.pkgRan = true; export const one = 1, clash = "a"',
  'node_modules/pkg/b.js': 'export { one } from "./a.js"; export const clash = "b"',
  'node_modules/pkg/counter.js': 'export let count = 0; export const add = () => count++',
  'node_modules/pkg/unrun.js': 'globalThis.unrun = "ran"',
  'app/lacks.js': 'import "./url.js?lacks"; import { nothing } from "pkg/unrun"',
}

const PROBES = {
  'a namespace is sorted, immutable and printed with its values': `import * as lib from './lib.js'
    import { inspect } from 'node:util'
    export default [inspect(lib).split('{')[1], String(lib[Symbol.toStringTag]), Reflect.ownKeys(lib), Reflect.set(lib, 'n', 1), Reflect.deleteProperty(lib, 'n'), Reflect.defineProperty(lib, 'x', {}), Object.isSealed(lib)]`,
  'imports are live, constant, and called with no receiver': `import { n, bump, Thing, größe, 'a name' as named } from './lib.js'
    const attempt = (assign) => { try { assign() } catch (error) { return error.name } }
    export default [bump(), bump?.(), bump\`\`, n, größe, named, { n }, new Thing.Inner, eval('n'), typeof arguments,
      [() => n++, () => ({ n } = {}), () => { for (n of [1]); }].map(attempt)]`,
  'an anonymous default is named so': `import f from './lib.js'\nimport g from './probe2.js'\nconst early = g.name\nexport default function () {}\nglobalThis.extra = [f.name, early]`,
  'text that looks like an import is text': `// import { nope } from './lib.js'
    const a = 1
    import('./url.js')
    export default [a, \`import { nope } from './lib.js'\`, /import\\(/.source]`,
  'stars from a package leave out only what is ambiguous': `export * from 'pkg/a'\nexport * from 'pkg/b'\nimport * as self from './probe4.js'\nexport default Object.getOwnPropertyNames(self)`,
  'a name that a package lacks fails before the package runs': `export default [await import('./lacks.js').catch(({ name }) => name), globalThis.unrun]`,
  'a query makes an instance': `import a from './url.js?a'\nexport default [a, (await import('./url.js#b')).default]`,
  'attributes and extensions count': `import * as data from './data.json' with { type: 'json' }
    const code = (...args) => import(args[0], args[1]).then(() => 'loaded', (error) => error.code ?? error.name)
    export default [Object.keys(data), await code('./data.json'), await code('./lib.js', { with: { type: 'json' } }), await code('./lib'), await code('./lib.js', 1)]`,
  'a failure is given again': `const first = await import('./fails.js').catch((error) => error)
    export default [first === (await import('./fails.js').catch((error) => error)), tries]`,
  'CommonJS has the names of its text, with their first values': `import * as common from './common.cjs'\ncommon.change()\nexport default [Object.keys(common), common.seen, common.default.seen]`,
  "V8's messages name an import as the source does": `import { n, Thing } from './lib.js'
    const messageOf = (fail) => { try { fail() } catch ({ message }) { return message } }
    export default [() => new Thing.Missing(), () => n(), () => { Thing.Inner.missing() }, () => { const { a } = Thing.missing }].map(messageOf)`,
  "imports from Node's own modules are live": `import os, { EOL } from 'node:os'
    import { syncBuiltinESMExports } from 'node:module'
    import { count, add } from 'pkg/counter'
    const seen = [EOL, count]
    os.__defineGetter__('EOL', () => 'stub')
    syncBuiltinESMExports()
    add()
    export default [seen, eval('count'), EOL, count, eval(count)]`,
  'import() works in code that is made from text': `async function job() { return (await import('node:path')).posix.sep }
    export default [await new Function('return import("node:os")')().then(({ EOL }) => EOL), await (0, eval)('(' + job + ')')()]`,
}

const MAIN = `import { inspect } from 'node:util'
  import { Loader } from 'typewerk'
  const load = process.argv[2] ? new Loader().pushDir('app').enableReloading().setup().Load : (path) => import('./app/' + path)
  const results = []
  for (let index = 0; index < ${Object.keys(PROBES).length}; index++)
    results.push(inspect([(await load('./probe' + index + '.js')).default, globalThis.extra], { depth: 9 }))
  console.log(JSON.stringify(results))`

test('modules follow the language', async (t) => {
  const probes = Object.values(PROBES).map((text, index) => [`app/probe${index}.js`, text])
  const dir = writeProject(t, {
    ...FILES,
    ...Object.fromEntries(probes),
    'app/load.js': 'export const Load = (path) => import(path)',
    'main.js': MAIN,
  })
  const [expected, actual] = [await nodeJson(dir, ['main.js']), await nodeJson(dir, ['main.js', 'typewerk'])]
  for (const [index, title] of Object.keys(PROBES).entries())
    await t.test(title, () => assert.equal(actual[index], expected[index]))
})
