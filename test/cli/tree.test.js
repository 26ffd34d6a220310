import assert from 'node:assert/strict'
import { test } from 'node:test'
import { writeProject } from '../support/tree.js'
import { noisy, setupModule, typewerk } from './support.js'

const FILES = {
  'app.ts': setupModule(
    ".pushDir('engine').pushDir('pdf', { namespace: 'Export.Pdf' }).collapse('models').asModule('text.ts')",
  ),
  'app/models/hotel.ts': noisy('Hotel'),
  'app/hotel/room.ts': noisy('Room'),
  'app/text.ts': noisy('Text'),
  'engine/text.ts': noisy('Text'),
  'pdf/page.ts': noisy('Page'),
}

test('names are drawn beside their files, with no colour in a pipe', async (t) => {
  const stdout = `App
├─ Hotel       app/models/hotel.ts, app/hotel/
│  └─ Room     app/hotel/room.ts
├─ Text        app/text.ts (whole module), shadows engine/text.ts
└─ Export
   └─ Pdf      pdf/
      └─ Page  pdf/page.ts
`
  assert.deepEqual(await typewerk(writeProject(t, FILES), 'tree'), { status: 0, stdout, stderr: '' })
})

test('--json lists each name once', async (t) => {
  const [{ root, names }] = JSON.parse((await typewerk(writeProject(t, FILES), 'tree', '--json')).stdout)
  assert.deepEqual([root, names.length], ['App', 6])
  const text = { cpath: 'Text', file: 'app/text.ts', directories: [], asModule: true, shadowed: ['engine/text.ts'] }
  assert.deepEqual(names[2], text)
})

test('a bad name is a finding, and the others are still listed, as text', async (t) => {
  const dir = writeProject(t, { 'app.ts': setupModule(), 'app/404.ts': '', 'app/a\n\x1bb.ts': '' })
  const { status, stdout, stderr } = await typewerk(dir, 'tree')
  assert.deepEqual([status, stdout], [1, 'App\n└─ AB  app/a\\x0a\\x1bb.ts\n'])
  assert.match(stderr, /404\.ts gives the name '404'/)
})
