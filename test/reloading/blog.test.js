import assert from 'node:assert/strict'
import { once } from 'node:events'
import { cpSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { WebSocket } from 'ws'
import { TSX } from '../support/process.js'
import { CHECKOUT, writeProject } from '../support/tree.js'
import { get, startServer } from './support.js'

async function startBlog(t, env) {
  const dir = writeProject(t, {}, ['sql.js', 'ws'])
  cpSync(join(CHECKOUT, 'fixtures/blog'), dir, { recursive: true })
  const { url } = await startServer(t, dir, [...TSX, 'src/server.ts'], env)
  const edit = (name, from, to) => {
    const file = join(dir, 'src/app', name)
    const text = readFileSync(file, 'utf8')
    assert.ok(text.includes(from))
    writeFileSync(file, text.replace(from, to))
  }
  const publish = (post) => get(`${url}/posts`, { method: 'POST', body: new URLSearchParams(post) })
  return { url, edit, publish }
}

test('the blog reloads its pages, job and channel, and keeps its database and its sockets', async (t) => {
  const { url, edit, publish } = await startBlog(t, { NODE_ENV: 'development' })
  assert.match((await publish({ title: '<First>', body: 'one two' })).body, /&#60;First&#62;/)
  assert.match((await get(`${url}/posts/2`)).body, /2 words/)
  assert.deepEqual([(await publish({ title: ' ' })).status, (await get(`${url}/posts/9`)).status], [422, 404])
  const socket = new WebSocket(`${url}/live`).on('error', () => {})
  await once(socket, 'open')

  edit('controllers/application-controller.ts', 'The Typewerk blog', 'Edited')
  assert.match((await get(url)).body, /Edited.*First/s)

  edit('jobs/count-words.ts', 'New post', 'Just in')
  const [[news]] = await Promise.all([once(socket, 'message'), publish({ title: 'Second', body: 'a b c' })])
  assert.equal(String(news), 'Just in: Second (3 words)')

  edit('channels/live.ts', 'Posts so far', 'Total')
  socket.send('count')
  assert.equal(String((await once(socket, 'message'))[0]), 'Total: 3')

  edit('models/post.ts', 'export class', 'export klass')
  const broken = await get(url)
  assert.equal(broken.status, 500)
  assert.match(broken.body, /models.post\.ts:\d+.*export klass/s)
  edit('models/post.ts', 'export klass', 'export class')
  assert.match((await get(url)).body, /Second.*First/s)
})

test('in production the blog does not reload', async (t) => {
  const { url, edit } = await startBlog(t, { NODE_ENV: 'production' })
  edit('controllers/application-controller.ts', 'The Typewerk blog', 'Edited')
  assert.match((await get(`${url}/?force_autoload`)).body, /The Typewerk blog.*Hello/s)
})
