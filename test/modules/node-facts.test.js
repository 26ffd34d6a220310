// The undocumented behaviour of Node that src/node/bridge.ts relies on. If one of these fails on a new
// release, that file is the one to mend.
import assert from 'node:assert/strict'
import Module from 'node:module'
import { join } from 'node:path'
import { test } from 'node:test'
import { pathToFileURL } from 'node:url'
import { writeTree } from '../support/tree.js'

function project(t, files) {
  const dir = writeTree(t, files)
  const url = (name) => pathToFileURL(join(dir, name)).href
  const compile = (name, source, module = new Module(join(dir, name))) => {
    module._compile(source, module.id, 'module')
    return module.exports
  }
  return { dir, url, compile }
}

test('_compile evaluates ES source at once, and its imports are the instances that import gives', async (t) => {
  const { url, compile } = project(t, { 'a.js': 'export const a = {}' })
  assert.equal(compile('glue.mjs', `export * as ns from '${url('a.js')}'`).ns, await import(url('a.js')))
})

test('_compile files its source under the path, even that of a TypeScript file', async (t) => {
  const { url, compile } = project(t, { 'a.ts': 'export enum NotForNode {}' })
  compile('a.ts', 'export const a = "filed"')
  assert.equal((await import(url('a.ts'))).a, 'filed')
})

test('_compile gives the existing instance without a look at the source, and files nothing that cannot compile', async (t) => {
  const { url, compile } = project(t, { 'a.js': 'export const a = "disk"' })
  assert.throws(() => compile('a.js', 'export { undeclared }'), { name: 'SyntaxError', message: /undeclared/ })
  await import(url('a.js'))
  assert.equal(compile('a.js', 'export { undeclared }').a, 'disk')
})

test('a graph with top-level await is refused even when it is over, but its handle evaluates the rest at once', async (t) => {
  const { dir, url, compile } = project(t, {
    'db.js': 'export const db = await 1',
    'user.js': 'import { db } from "./db.js"; export const user = db + 1',
  })
  await import(url('db.js'))
  const module = new Module(join(dir, 'glue.mjs'))
  assert.throws(() => compile('glue.mjs', `export * from '${url('user.js')}'`, module), {
    code: 'ERR_REQUIRE_ASYNC_MODULE',
  })
  const wrap =
    module[Object.getOwnPropertySymbols(module).find(({ description }) => description === 'kRequiredModuleSymbol')]
  assert.equal(wrap.getStatus(), 2)
  wrap.evaluate(-1, false)
  assert.equal(wrap.getNamespace().user, 2)
})

test('import.meta.resolve in compiled source answers from that path, also for a target that is not there', (t) => {
  const { url, compile } = project(t, { 'package.json': { imports: { '#a': './missing.js' } } })
  assert.equal(compile('glue.mjs', 'export const { resolve } = import.meta').resolve('#a'), url('missing.js'))
})

test('_compile hands over the handle of an existing instance before it does anything with it', async (t) => {
  const { dir, url, compile } = project(t, { 'a.js': 'throw new Error("evaluation failed")' })
  await assert.rejects(import(url('a.js')))
  const [first, second] = [new Module(join(dir, 'glue.mjs')), new Module(join(dir, 'a.js'))]
  compile('glue.mjs', '', first)
  const key = Object.getOwnPropertySymbols(first).find(({ description }) => description === 'kRequiredModuleSymbol')
  Object.defineProperty(second, key, { set: (wrap) => assert.fail(`status ${wrap.getStatus()}`) })
  assert.throws(() => compile('a.js', '', second), { message: 'status 5' })
})
