import assert from 'node:assert/strict'
import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { CHECKOUT, writeProject } from './tree.js'

/** A copy of fixtures/blog with the packages that it needs, and those in `others`. */
export function copyBlog(t, others = []) {
  const dir = writeProject(t, {}, ['@types', 'drizzle-orm', 'sql.js', 'ws', 'zod', ...others])
  const source = join(CHECKOUT, 'fixtures/blog')
  cpSync(source, dir, { recursive: true, filter: (path) => path !== join(source, 'dist') })
  return dir
}

export async function post(url, fields) {
  const response = await fetch(url, { method: 'POST', body: new URLSearchParams(fields) })
  return { status: response.status, body: await response.text() }
}

/** What a blog that has just started must do, however it was built. */
export async function assertServes(url) {
  const published = await post(`${url}/posts`, { title: ' <First> ', body: 'one two' })
  assert.match(published.body, /The Typewerk blog.*>&#60;First&#62;</s)
  const commented = await post(`${url}/comments`, { postId: 2, body: 'Well said' })
  assert.match(commented.body, /First.*2 words.*<li>Well said<\/li>/s)
  const latest = await fetch(`${url}/api/latest-comments`)
  assert.deepEqual(await latest.json(), [{ body: 'Well said', post: '<First>' }])
  assert.deepEqual(await post(`${url}/posts`, { title: ' ' }), { status: 422, body: 'A post needs a title\n' })
  assert.equal((await post(`${url}/comments`, { postId: 9, body: 'Lost' })).status, 404)
  for (const path of ['/posts/9', '/application', '/comments']) assert.equal((await fetch(url + path)).status, 404)
}
