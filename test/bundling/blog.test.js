import assert from 'node:assert/strict'
import { cpSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { startServer } from '../reloading/support.js'
import { CHECKOUT, writeProject } from '../support/tree.js'
import { BUNDLERS, bundle } from './support.js'

for (const bundler of BUNDLERS) {
  test(`the blog, bundled by ${bundler}, serves with its sources and packages gone`, async (t) => {
    const dir = writeProject(t, {}, [...BUNDLERS, 'sql.js', 'ws'])
    cpSync(join(CHECKOUT, 'fixtures/blog'), dir, { recursive: true })
    const cwd = await bundle(t, dir, bundler, { entry: 'src/server.ts', plugin: {}, withRequire: true })
    rmSync(dir, { recursive: true })

    for (const NODE_ENV of ['production', 'development']) {
      const { url } = await startServer(t, cwd, ['main.mjs'], { NODE_ENV })
      const created = await fetch(`${url}/posts`, { method: 'POST', body: 'title=Bundled&body=It+works' })
      assert.match(await created.text(), /Bundled.*It works/s)
      assert.equal((await fetch(`${url}/posts/99`)).status, 404)
    }
  })
}
