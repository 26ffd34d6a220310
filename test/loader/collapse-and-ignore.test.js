import assert from 'node:assert/strict'
import { test } from 'node:test'
import { pathToFileURL } from 'node:url'
import { appWith, newLoader } from '../support/loader.js'
import { writeTree } from '../support/tree.js'

const cpaths = (loader) => [...new Set(Object.values(loader.allExpectedCpaths()))].filter(Boolean)

test('a collapsed directory adds no segment, at the top, nested, and in an eager load', (t) => {
  const { loader, ran } = appWith(t, {
    'app/booking/actions/more/create.ts': 'ran("create"); export const Create = 1',
    'app/top/a.ts': 'ran("a"); export const A = 2',
  })
  const App = loader.collapse('booking/actions', 'booking/actions/more', 'top').setup()
  loader.eagerLoad()
  assert.deepEqual([...ran], ['a', 'create'])
  assert.deepEqual([Object.keys(App), App.Booking.Create, App.A], [['Booking', 'A'], 1, 2])
})

test('a file beside a collapsed directory is ordinary, and can carry a directory inside it', (t) => {
  const { loader } = appWith(t, {
    'app/collapsed.ts': 'export const Collapsed = 1',
    'app/collapsed/a.ts': 'export const A = 2',
    'app/foo.ts': 'export class Foo {}',
    'app/foo/foo/x.ts': 'export const X = 3',
  })
  const App = loader.collapse('collapsed', 'foo').setup()
  assert.deepEqual([App.Collapsed, App.A, App.Foo.name, App.Foo.X], [1, 2, 'Foo', 3])
})

test('patterns are paths, URLs and globs, alone or in arrays, relative or absolute', (t) => {
  const names = ['a.ts', 'b.ts', 'c.ts', 'd/x.old.ts', 'e/parts/f.ts', 'g/parts/h.ts', 'i.ts', '[id].ts']
  const dir = writeTree(t, Object.fromEntries(names.map((name) => [`my (app) [1]/${name}`, ''])))
  const root = `${dir}/my (app) [1]`
  const loader = newLoader(t).ignore(
    './a.ts',
    [`${root}/b.ts`, pathToFileURL(`${root}/c.ts`)],
    '**/*.old.ts',
    `${root}/[[]id].ts`,
  )
  assert.deepEqual(cpaths(loader.collapse(`${root}/*/parts`).pushDir(root)), ['E', 'E.F', 'G', 'G.H', 'I'])
})

test('a pattern that names TypeScript also matches its build', (t) => {
  const { loader } = appWith(t, { 'app/a.js': '', 'app/b.stories.js': '', 'app/c.js': '', 'app/d.ts': '' })
  assert.deepEqual(cpaths(loader.ignore('a.ts', '**/*.stories.tsx', '**/*.ts')), ['C'])
})

test('a file created later obeys a glob', (t) => {
  const { loader, write } = appWith(t, { 'app/ns/a.ts': 'export default 1' })
  const App = loader.ignore('**/*.old.ts').collapse('*/parts').setup()
  write({ 'app/ns/b.old.ts': 'export default 1', 'app/ns/parts/c.ts': 'export default 1' })
  assert.deepEqual(Object.keys(App.Ns), ['A', 'C'])
})

test('what is ignored defines nothing, is never eager loaded, and can be imported', (t) => {
  const { loader, ran } = appWith(t, {
    'app/skip/a.ts': 'ran("a")',
    'app/b.ts': 'export const b = 1',
    'app/c.ts': 'export { b as C } from "./b.js"',
  })
  const App = loader.ignore('skip', 'b.ts').setup()
  loader.eagerLoad({ force: true })
  assert.deepEqual([{ ...App }, ran], [{ C: 1 }, []])
})

test('a root can be ignored, and a root under an ignored directory is not', (t) => {
  const { loader, path } = appWith(t, {
    'app/skip/inner/a.ts': 'export default 1',
    'app/skip/b.ts': 'export default 1',
    'lib/c.ts': 'export default 1',
  })
  loader.pushDir(path('lib')).pushDir(path('app/skip/inner')).ignore(path('lib'), 'skip')
  assert.deepEqual(Object.keys(loader.setup()), ['A'])
})
