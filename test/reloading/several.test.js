import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { Reloader } from 'typewerk'
import { newLoader } from '../support/loader.js'
import { nodeJson } from '../support/process.js'
import { writeProject } from '../support/tree.js'
import { BROKEN, exporting, latch, reloaderWith, turns } from './support.js'

const OPTIONS = [{}, { scope: 'changed' }, { onError: 'keep' }, { onError: 'keep', scope: 'changed' }]

/** A Reloader for app/, whose Db awaits, and one for blog/. */
async function twoReloaders(t, options, blogOptions, files) {
  const shop = await reloaderWith(
    t,
    { 'app/db.ts': 'export default await 1', 'blog/post.ts': exporting(1), ...files },
    options,
  )
  await shop.loader.preload()
  const loader = newLoader(t).pushDir(shop.path('blog')).enableReloading()
  const Blog = loader.setup()
  await loader.preload()
  const reloader = new Reloader(loader, { logger() {}, ...blogOptions })
  t.after(() => reloader.close())
  const blog = { loader, reloader, Blog, read: () => reloader.wrap(() => Blog.Post) }
  shop.read = () => shop.reloader.wrap(() => shop.App.Db)
  await Promise.all([shop.read(), blog.read()])
  return { shop, blog, write: shop.write }
}

/** Saves a file whose top level awaits `finish`, starts `read`, and returns once the file is waiting. */
async function pauseIn(write, file, read, rest = exporting(2)) {
  const [waiting, finish] = [latch(), latch()]
  const name = `pause ${file}`
  globalThis[name] = () => waiting.open() ?? finish
  write({ [file]: `await globalThis['${name}']()\n${rest}` })
  const result = read()
  await waiting
  return () => finish.open() ?? result
}

for (const options of OPTIONS) {
  describe(`beside a Reloader whose new code awaits (${JSON.stringify(options)})`, () => {
    for (const others of OPTIONS) {
      test(`another reloads its own saves, and never that code (${JSON.stringify(others)})`, async (t) => {
        const { shop, blog, write } = await twoReloaders(t, options, others)
        const finish = await pauseIn(write, 'app/db.ts', shop.read, 'export default {}')
        for (const version of [2, 3]) {
          write({ 'blog/post.ts': exporting(version) })
          assert.equal(await blog.read(), version)
        }
        const db = await finish()
        write({ 'blog/post.ts': exporting(4) })
        assert.equal(await blog.read(), 4)
        assert.equal(await shop.read(), db)
      })
    }

    test('another can be closed, and its loader reloaded and unloaded by hand', async (t) => {
      const { shop, blog, write } = await twoReloaders(t, options, options)
      const finish = await pauseIn(write, 'app/db.ts', shop.read)
      await blog.reloader.close()
      write({ 'blog/post.ts': exporting(2) })
      blog.loader.reload()
      assert.equal(blog.Blog.Post, 2)
      blog.loader.unload()
      assert.deepEqual([await finish(), shop.reloader.signal.aborted, blog.Blog.Post], [2, false, undefined])
    })
  })
}

describe("with onError: 'keep'", () => {
  const KEEP = { onError: 'keep' }

  test('two reloads that await at once pass or fail each by itself', async (t) => {
    const { shop, blog, write } = await twoReloaders(t, KEEP, KEEP)
    const finishShop = await pauseIn(write, 'app/db.ts', shop.read, 'throw new Error("no")')
    const finishBlog = await pauseIn(write, 'blog/post.ts', blog.read)
    assert.deepEqual([await finishShop(), await finishBlog(), shop.App.Db], [1, 2, 1])
  })

  test('a reload that new code asks another Reloader for stays when that code fails', async (t) => {
    const { shop, blog, write } = await twoReloaders(t, KEEP, {})
    globalThis.readPost = () => blog.reloader.reload()
    write({ 'blog/post.ts': exporting(2), 'app/db.ts': 'await readPost()\nthrow new Error("after the blog")' })
    assert.deepEqual([await shop.read(), await blog.read()], [1, 2])
    assert.match(shop.lines.join(), /after the blog/)
  })

  test('a Reloader whose code uses the code being loaded waits, and then both have the new', async (t) => {
    const post = (version) => `import db from '../app/db.js'\nexport default '${version} of ' + db`
    const { shop, blog, write } = await twoReloaders(t, KEEP, {}, { 'blog/post.ts': post(1) })
    const finish = await pauseIn(write, 'app/db.ts', shop.read)
    assert.throws(() => blog.loader.reload(), { code: 'TYPEWERK_RELOAD_IN_PROGRESS' })
    write({ 'blog/post.ts': post(2) })
    const read = blog.read()
    await turns()
    assert.deepEqual([await finish(), await read], [2, '2 of 2'])
  })

  test("another loader's file that first imports the old code meanwhile is reloaded too", async (t) => {
    const { shop, blog, write } = await twoReloaders(t, KEEP, {}, { 'app/name.ts': exporting('old') })
    write({ 'blog/late.ts': "export { default } from '../app/name.js'" })
    await blog.read()
    write({ 'app/name.ts': exporting('new') })
    const finish = await pauseIn(write, 'app/db.ts', shop.read)
    assert.equal(blog.Blog.Late, 'old')
    await finish()
    assert.equal(blog.Blog.Late, 'new')
  })
})

test("a Reloader's running work keeps no other from an edit of the tsconfig that they share", async (t) => {
  const tsconfig = (useDefineForClassFields) => ({ 'tsconfig.json': { compilerOptions: { useDefineForClassFields } } })
  const files = { ...tsconfig(true), 'blog/post.ts': 'export class Post { declared?: number }' }
  const { shop, blog, write } = await twoReloaders(t, {}, {}, files)
  const fields = async () => Object.keys(new (await blog.read())()).length
  const [started, finish] = [latch(), latch()]
  const running = shop.reloader.wrap(() => started.open() ?? finish)
  await started
  assert.equal(await fields(), 1)
  write(tsconfig(false))
  assert.equal(await fields(), 0)
  finish.open()
  await running
})

for (const options of OPTIONS) {
  test(`a loader's next Reloader takes in what changed since the last (${JSON.stringify(options)})`, async (t) => {
    const files = { 'app/a.ts': exporting(1), 'app/x/gone.ts': exporting(1), 'app/x/stays.ts': exporting(1) }
    const { App, loader, reloader, write } = await reloaderWith(t, files, options)
    await reloader.wrap(() => [App.A, App.X])
    await reloader.close()
    write({ 'app/x/gone.ts': null })
    const next = new Reloader(loader, { logger() {}, ...options })
    t.after(() => next.close())
    assert.deepEqual(await next.wrap(() => [App.A, ...Object.keys(App.X)]), [1, 'Stays'])
    write({ 'app/a.ts': exporting(2) })
    assert.deepEqual([await reloader.wrap(() => App.A), await next.wrap(() => App.A)], [1, 2])
  })
}

test('of two Reloaders for one loader, the one that stays open goes on as if it were alone', async (t) => {
  const { App, loader, reloader, write } = await reloaderWith(t, { 'app/a.ts': exporting(1) })
  await new Reloader(loader).close()
  assert.equal(await reloader.wrap(() => write({ 'app/a.ts': exporting(2) }) ?? App.A), 1)
  assert.equal(await reloader.wrap(() => App.A), 2)
})

test('a closed Reloader logs nothing, and watch() opens it again', async (t) => {
  const { App, reloader, write, lines } = await reloaderWith(t, { 'app/a.ts': exporting(1), 'app/b.ts': BROKEN })
  await reloader.wrap(() => App.A)
  await reloader.close()
  assert.throws(() => App.B, SyntaxError)
  assert.deepEqual(lines, [])
  write({ 'app/b.ts': exporting(2) })
  await reloader.watch()
  assert.deepEqual(await reloader.wrap(() => write({ 'app/a.ts': exporting(3) }) ?? [App.A, App.B]), [1, 2])
})

test('a closed Reloader leaves no patch, listener, handle or async hook, and is collected', async (t) => {
  const dir = writeProject(t, {
    'app/a.ts': exporting(1),
    'main.js': `import { executionAsyncId } from 'node:async_hooks'
      import { writeFileSync } from 'node:fs'
      import { Loader, Reloader } from 'typewerk'
      const loader = new Loader().pushDir('app').enableReloading(), App = loader.setup()
      const state = () => [process.emit, process.exit, process.getMaxListeners(), process.listenerCount('newListener')]
      const before = state()
      async function use(options, polling) {
        // All that the Reloader is made of leads to its logger or its hooks.
        const logger = () => {}, hook = () => App.A
        const reloader = new Reloader(loader, { ...options, logger }).toPrepare(hook).watchFiles('notes', hook)
        await reloader.watch({ polling })
        for (const text of ['export default {{', 'export default 2']) {
          writeFileSync('app/a.ts', text)
          await reloader.reload().catch(() => {})
          await reloader.wrap(hook).catch(() => {})
        }
        await reloader.close()
        return [logger, hook].map((part) => new WeakRef(part))
      }
      const references = []
      for (const options of ${JSON.stringify([...OPTIONS, { types: true }])})
        references.push(...(await use(options, options.scope !== undefined)))
      await new Promise((resolve) => setImmediate(() => setImmediate(resolve)))
      gc()
      console.log(JSON.stringify({
        alive: references.filter((reference) => reference.deref()).length,
        isAsBefore: state().every((value, index) => value === before[index]),
        handles: process.getActiveResourcesInfo().filter((type) => /Timeout|FSEvent|StatWatcher/.test(type)),
        // Node numbers promises only while an async hook or context is on.
        tracksPromises: await Promise.resolve().then(() => executionAsyncId() !== 0),
      }))`,
  })
  const expected = { alive: 0, isAsBefore: true, handles: [], tracksPromises: false }
  assert.deepEqual(await nodeJson(dir, ['--expose-gc', 'main.js'], { timeout: 60_000 }), expected)
})

test('with reloading off, a Reloader patches nothing, and once it has prepared it calls work directly', async (t) => {
  const dir = writeProject(t, {
    'app/a.js': exporting(1),
    'main.js': `import { executionAsyncId } from 'node:async_hooks'
      import { Loader, Reloader } from 'typewerk'
      const [loader, { emit, exit }, trace] = [new Loader().pushDir('app'), process, []]
      loader.setup()
      const reloader = new Reloader(loader), handle = reloader.handler(() => trace.push('handled'))
      handle()
      await reloader.toPrepare(() => trace.push('prepared')).wrap(() => {})
      handle()
      trace.push(emit === process.emit && exit === process.exit, await Promise.resolve().then(executionAsyncId))
      await reloader.toRun(() => trace.push('toRun')).wrap(() => {})
      console.log(JSON.stringify(trace))`,
  })
  assert.deepEqual(await nodeJson(dir, ['main.js']), ['handled', 'prepared', 'handled', true, 0, 'toRun'])
})
