import assert from 'node:assert/strict'
import { test } from 'node:test'
import { writeProject } from '../support/tree.js'
import { check, paste, setupModule, typewerk } from './support.js'

const HELPERS = {
  'app/user.ts': 'export class User {}',
  'app/lib/text.ts': 'export const slugify = 1, shout = 2',
  'app/lib/errors.ts': 'export class NotFound {}\nexport class Forbidden {}',
  'app/lib/clock.ts': 'export default 3',
}

async function advised(t, files) {
  const { stdout } = await typewerk(writeProject(t, files), 'check', 'app')
  return stdout.split('before loader.setup():')[1]?.replace(/\s|,(?=\s*[})])/g, '')
}

test('one asBarrel is advised for a directory with several faults, and its sound files keep their names', async (t) => {
  assert.equal(await advised(t, HELPERS), "loader.asBarrel('lib')")
  const values = '[App.Lib.slugify, App.Lib.Forbidden.name, App.Lib.Clock, App.User.name]'
  assert.deepEqual(await paste(writeProject(t, HELPERS), ['app'], values), [1, 'Forbidden', 3, 'User'])
})

test('it is not advised where exports would clash, or a name or a namespace of types would go', async (t) => {
  const results = await Promise.all(
    [
      { 'app/lib/clock.ts': 'export default 3\nexport const shout = 4' },
      { 'app/lib/types.ts': 'export type Id = number' },
      { 'app/lib/not-found/page.ts': 'export default 5' },
    ].map((more) => advised(t, { ...HELPERS, ...more })),
  )
  assert.deepEqual(new Set(results), new Set(["loader.asModule('lib/errors.ts','lib/text.ts')"]))
})

test('a file with a type of its own name keeps that type', async (t) => {
  const query = 'export interface Query {}\nexport class QueryBuilder {}'
  const dir = writeProject(t, { 'app/query.ts': query })
  const { stdout } = await typewerk(dir, 'check', 'app')
  assert.match(stdout, /exports Query only as a type\n.*or call loader\.asBarrel\('query\.ts'\)/)
  assert.doesNotMatch(stdout, /Rename|inflect/)
  assert.equal(await advised(t, { 'app/query.ts': query, 'app/query-builder.ts': 'export default 1' }), undefined)
})

test('a broken file keeps its name', async (t) => {
  const files = { 'app/boom.ts': 'export class Boom {}\nthrow 1', 'app/boom/child.ts': 'export default 1' }
  assert.match(await advised(t, files), /passedover.*loader\.doNotEagerLoad\('boom','boom\.ts'\)$/)
})

test('the faults of barrels are reported, with no call that would take their other names', async (t) => {
  const project = (files) => writeProject(t, { 'app.ts': setupModule(".asBarrel('lib')"), ...files })
  const [clashing, broken, sound] = await Promise.all([
    check(
      project({
        'app/lib/a.ts': 'export const same = 1',
        'app/lib/b.ts': 'export const same = 2',
      }),
    ),
    check(project({ 'app/lib/c.ts': 'export const = 3' })),
    check(project({ ...HELPERS, 'app/lib/polyfill.ts': 'globalThis.x = 1' })),
  ])
  assert.deepEqual(
    [clashing.problems, broken.problems],
    [['clash: app/lib/b.ts app/lib/a.ts'], ['throws: app/lib/c.ts']],
  )
  assert.deepEqual(clashing.remedies, [])
  assert.deepEqual([sound.problems, sound.warnings], [[], ['not-run: app/lib/polyfill.ts']])
})

test('a barrel counts as one file, and its types are not suggested for a mistyped value', async (t) => {
  const { checked, full } = await check(
    writeProject(t, {
      'app.ts': setupModule(".asBarrel('lib')"),
      'app/lib/blog.ts': 'export const articles = 1, hosts = 2\nexport interface Post {}',
      'main.ts': "import { App } from './app.js'\nApp.Lib.posts",
    }),
  )
  assert.equal(checked, 1)
  assert.match(full[0].message, /Did you mean App\.Lib\.hosts\?/)
})
