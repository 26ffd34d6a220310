import assert from 'node:assert/strict'
import { once } from 'node:events'
import { readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { WebSocket } from 'ws'
import { check, start } from '../cli/support.js'
import { assertServes, copyBlog, post } from '../support/blog.js'
import { runOk, TSC, TSX } from '../support/process.js'
import { get, startServer } from './support.js'

function edit(dir, name, from, to) {
  const file = join(dir, name)
  const text = readFileSync(file, 'utf8')
  assert.ok(text.includes(from))
  writeFileSync(file, text.replace(from, to))
}

function renameController(dir) {
  const api = 'src/app/controllers/api'
  edit(dir, `${api}/latest-comments-controller.ts`, 'LatestCommentsController', 'NewsController')
  renameSync(join(dir, api, 'latest-comments-controller.ts'), join(dir, api, 'news-controller.ts'))
}

async function assertRenamed(url) {
  const statuses = [(await get(`${url}/api/latest-comments`)).status, (await get(`${url}/api/news`)).status]
  assert.deepEqual(statuses, [404, 200])
}

const STARTS = {
  async 'typewerk dev'(t, dir) {
    const { until } = start(t, dir, ['dev', 'src/server.ts'], { PORT: 0 })
    return /http:\S+/.exec(await until(/The blog is at \S+ /))[0]
  },
  tsx: async (t, dir) => (await startServer(t, dir, [...TSX, 'src/server.ts'])).url,
}

for (const [runner, startIn] of Object.entries(STARTS)) {
  test(`under ${runner} the blog follows each save, and keeps its database and its sockets`, async (t) => {
    // The server must end before its directory is removed, since it writes the types there.
    let stop
    t.after(() => stop?.())
    const dir = copyBlog(t)
    const url = await startIn({ after: (hook) => (stop = hook) }, dir)
    await assertServes(url)
    const socket = new WebSocket(`${url}/live`).on('error', () => {})
    await once(socket, 'open')

    edit(dir, 'src/views/layout.html', 'The Typewerk blog', 'Edited')
    assert.match((await get(url)).body, /Edited.*First.*Well said/s)

    edit(dir, 'src/app/jobs/count-words.ts', 'New post', 'Just in')
    const publishing = post(`${url}/posts`, { title: 'Second', body: 'a b c' })
    assert.equal(String((await once(socket, 'message'))[0]), 'Just in: Second (3 words)')
    await publishing

    edit(dir, 'src/app/channels/live.ts', 'Posts so far', 'Total')
    socket.send('count')
    assert.equal(String((await once(socket, 'message'))[0]), 'Total: 3')

    edit(dir, 'src/app/models/posts.ts', ".min(1, 'A post needs a title')", ".min(4, 'Too short')")
    assert.equal((await post(`${url}/posts`, { title: 'abc' })).body, 'Too short\n')

    renameController(dir)
    await assertRenamed(url)

    edit(dir, 'src/app/models/posts.ts', 'export const posts ', 'export konst posts ')
    const broken = await get(url)
    assert.equal(broken.status, 500)
    assert.match(broken.body, /models.posts\.ts:\d+.*export konst/s)
    edit(dir, 'src/app/models/posts.ts', 'export konst', 'export const')
    assert.match((await get(url)).body, /Second.*First/s)

    edit(dir, 'src/app/controllers/posts-controller.ts', "App.Lib.render('posts'", "App.Lib.rendr('posts'")
    assert.match((await get(url)).body, /NameError.*rendr.*\brender\b/s)
  })
}

test('after a build the blog serves without its sources, and a renamed controller has only its new address', async (t) => {
  const dir = copyBlog(t, ['typescript'])
  const build = () => runOk(process.execPath, ['build.js'], { cwd: dir })
  await build()
  const first = await startServer(t, dir, ['dist/server.js'])
  await assertServes(first.url)
  edit(dir, 'dist/views/layout.html', 'The Typewerk blog', 'Edited')
  assert.match((await get(first.url)).body, /The Typewerk blog/)

  renameController(dir)
  await start(t, dir, ['types', 'src/app.ts']).closed
  await build()
  rmSync(join(dir, 'src'), { recursive: true })
  await assertRenamed((await startServer(t, dir, ['dist/server.js'])).url)
})

test("the blog's own test passes and is typed, check finds nothing, and the console has the database", async (t) => {
  const dir = copyBlog(t)
  const args = ['--import', 'typewerk/register', '--test', '--test-reporter=tap', 'test/publisher.test.ts']
  assert.match((await runOk(process.execPath, args, { cwd: dir })).stdout, /^# pass 1$/m)
  await runOk(process.execPath, [TSC, '-p', 'test'], { cwd: dir })
  const { problems, warnings } = await check(dir, 'src/app.ts')
  assert.deepEqual([problems, warnings], [[], []])

  const { child, until } = start(t, dir, ['console', 'src/app.ts'])
  child.stdin.end(`await App.Services.Publisher.publish({ title: 'Kept', body: '' } satisfies App.Models.PostInput)
    .reload
    await App.Db.query.posts.findMany({ columns: { title: true }, with: { comments: true } })`)
  await until(/\[ \{ title: 'Kept', comments: \[\] \} \]/)
})
