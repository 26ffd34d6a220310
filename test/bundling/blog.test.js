import { cpSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { startServer } from '../reloading/support.js'
import { assertServes, copyBlog } from '../support/blog.js'
import { BUNDLERS, bundle } from './support.js'

for (const bundler of BUNDLERS) {
  test(`the blog, bundled by ${bundler}, serves with its sources and packages gone`, async (t) => {
    const dir = copyBlog(t, BUNDLERS)
    const cwd = await bundle(t, dir, bundler, { entry: 'src/server.ts', plugin: {}, withRequire: true })
    // A bundler carries no file that is read as data, so the templates are shipped beside the bundle.
    cpSync(join(dir, 'src/views'), join(cwd, 'views'), { recursive: true })
    rmSync(dir, { recursive: true })
    await assertServes((await startServer(t, cwd, ['main.mjs'])).url)
  })
}
