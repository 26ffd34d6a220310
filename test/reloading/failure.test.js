import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { BROKEN, exporting, get, listen, reloaderWith } from './support.js'

const FILES = { 'app/a.ts': exporting(1) }
const HTML = { headers: { accept: 'text/html,*/*' } }

async function serving(t, files, options, answer = (App) => App.A) {
  const app = await reloaderWith(t, files, options)
  const handle = async (req, res) => res.end(String(await answer(app.App, req, res)))
  return { ...app, url: await listen(t, app.reloader.handler(handle)) }
}

describe("onError: 'show'", () => {
  test('a syntax error gives its file, line and code, as text or escaped HTML, until the next save', async (t) => {
    const { url, write, path } = await serving(t, FILES)
    write({ 'app/a.ts': BROKEN })
    const [text, html] = [await get(url), await get(url, HTML)]
    assert.deepEqual([text.status, text.headers.get('content-type')], [500, 'text/plain; charset=utf-8'])
    assert.deepEqual([html.status, html.headers.get('content-type')], [500, 'text/html; charset=utf-8'])
    for (const { body } of [text, html]) assert.ok(body.includes(`${path('app/a.ts')}:2:16`), body)
    assert.match(text.body, /^SyntaxError: .*\n> 2 \| export default = "<b>oops<\/b>"\n {4}\| {16}\^/s)
    assert.match(html.body, /&#60;b&#62;oops/)
    assert.doesNotMatch(html.body, /<b>/)
    write({ 'app/a.ts': exporting(2) })
    assert.equal((await get(url)).body, '2')
  })

  test('an error at run time is shown at its line in the TypeScript source', async (t) => {
    const source = 'interface Gone {\n  x: 1\n}\nexport default (url: string): never => {\n  throw new Error(url)\n}'
    const { url, path } = await serving(
      t,
      { 'app/<i> (x)/index.ts': source, 'app/a.ts': "export { default } from './<i> (x)'" },
      {},
      (App, req, res) => {
        res.setHeader('content-length', 1)
        return App.A(decodeURIComponent(req.url))
      },
    )
    assert.ok((await get(url)).body.includes(`\n${path('app/<i> (x)/index.ts')}:5:9\n`))
    const { body } = await get(`${url}/${encodeURIComponent(`<script>\n    at ${path('package.json')}:1:1`)}`, HTML)
    assert.match(body, /5 \| {3}throw new Error/)
    assert.doesNotMatch(body.replace(/<script>\nconst.*?<\/script>/s, ''), /<script|<i>/)
  })

  test('whatever is thrown is shown', async (t) => {
    const values = [undefined, '<text>', Object.create(null), new Error('outer', { cause: new Error('inner') })]
    const { url } = await serving(t, FILES, {}, (_App, req) => Promise.reject(values[req.url.slice(1)]))
    for (const [index, pattern] of [/undefined/, /'<text>'/, /null prototype/, /outer.*Caused by.*inner/s].entries())
      assert.match((await get(`${url}/${index}`)).body, pattern)
  })

  test('an error in the middle of an answer cuts it off', async (t) => {
    const { url } = await serving(t, FILES, {}, (_App, _req, res) => res.write('half') && assert.fail())
    await assert.rejects(get(url), TypeError)
  })

  for (const scope of ['all', 'changed']) {
    test(`a reload that fails is shown until it is mended, and loses no other save ('${scope}')`, async (t) => {
      const { url, write, reloader } = await serving(t, FILES, { scope })
      const trace = []
      reloader.beforeUnload(() => trace.push('unload')).toPrepare(() => trace.push('prepare'))
      await get(url)
      write({ 'app/a.ts': exporting(2), 'app/404.ts': '' })
      for (const _ of [1, 2]) assert.match((await get(url)).body, /^NameError: .*404\.ts/)
      write({ 'app/404.ts': null })
      assert.deepEqual([(await get(url)).body, trace], ['2', ['prepare', 'unload', 'prepare']])
    })

    test(`a preloaded file that breaks is shown until it is mended ('${scope}')`, async (t) => {
      const { url, write, loader, path } = await serving(t, { 'app/a.ts': 'export default await 1' }, { scope })
      await loader.preload(path('app/a.ts'))
      write({ 'app/a.ts': 'await Promise.reject(new Error("no config"))' })
      assert.match((await get(url)).body, /^Error: no config/)
      write({ 'app/a.ts': 'export default await 2' })
      assert.equal((await get(url)).body, '2')
    })
  }
})

test("onError: 'throw' gives the error to the caller", async (t) => {
  const { App, reloader, write } = await reloaderWith(t, FILES, { onError: 'throw' })
  const handler = reloader.handler((_req, res) => res.end(String(App.A)))
  const url = await listen(t, (req, res) => handler(req, res).catch(({ name }) => res.end(name)))
  write({ 'app/a.ts': BROKEN })
  assert.equal((await get(url)).body, 'SyntaxError')
  write({ 'app/404.ts': '' })
  assert.equal((await get(url)).body, 'NameError')
})

for (const scope of ['all', 'changed']) {
  describe(`onError: 'keep', with scope '${scope}'`, () => {
    const options = { onError: 'keep', scope }

    test('the old code is served, untouched, until a save loads', async (t) => {
      const files = { 'app/a.ts': 'export class A {}' }
      const { App, loader, reloader, write, lines, counts } = await reloaderWith(t, files, options)
      const old = await reloader.wrap(() => App.A)
      const { signal } = reloader
      const trace = []
      loader.onUnload((cpath) => trace.push(cpath))
      reloader.beforeUnload(() => trace.push('beforeUnload'))
      const faults = [BROKEN, '', 'throw new Error("at load")', "import './missing.ts'", 'await Promise.reject(1)']
      for (const fault of faults) {
        write({ 'app/a.ts': fault })
        for (const _ of [1, 2]) assert.equal(await reloader.wrap(() => App.A), old)
      }
      assert.deepEqual([trace, counts.reloads, signal.aborted, reloader.signal === signal], [[], 0, false, true])
      assert.equal(lines.filter((line) => line.includes('the old code stays')).length, faults.length)
      assert.match(lines[0], /a\.ts:2:16/)
      write({ 'app/a.ts': exporting(2) })
      assert.deepEqual([await reloader.wrap(() => App.A), trace], [2, ['beforeUnload', 'A']])
    })

    test('a name that nobody has read survives a broken save, even before the first unit', async (t) => {
      for (const watch of [false, true]) {
        const { App, reloader, write } = await reloaderWith(t, { 'app/x/b.ts': exporting(1) }, { ...options, watch })
        // Timers fire in order, so the Reloader's own has had its turn.
        if (!watch) await new Promise((resolve) => setTimeout(resolve))
        write({ 'app/x/b.ts': BROKEN })
        assert.equal(await reloader.wrap(() => App.X.B), 1)
      }
    })

    test('a file that is broken from the start does not keep the others from being kept', async (t) => {
      const { App, reloader, write } = await reloaderWith(t, { 'app/a.ts': BROKEN, 'app/b.ts': exporting(1) }, options)
      await reloader.wrap(() => {})
      write({ 'app/b.ts': BROKEN })
      assert.equal(await reloader.wrap(() => App.B), 1)
    })

    test('the saves of a failed reload come with the next, also if a file with no name mends it', async (t) => {
      const { App, reloader, write } = await reloaderWith(t, { ...FILES, 'app/b.ts': exporting(1) }, options)
      const read = () => reloader.wrap(() => [App.A, App.B, App.New?.C])
      await read()
      write({ 'app/a.ts': exporting(2), 'app/b.ts': "export { default } from './new'", 'app/new/c.ts': exporting(2) })
      assert.deepEqual(await read(), [1, 1, undefined])
      write({ 'app/new/index.ts': exporting(2) })
      assert.deepEqual(await read(), [2, 2, 2])
    })

    test('a broken new file is never offered', async (t) => {
      const { App, reloader, write } = await reloaderWith(t, FILES, options)
      await reloader.wrap(() => {})
      write({ 'app/x/b.ts': BROKEN })
      assert.equal(await reloader.wrap(() => App.X), undefined)
    })

    test('what new code ties to the signal ends with that code', async (t) => {
      const source = (name) => `onAbort(() => ran('${name} aborted'))\n${exporting(name)}`
      const { reloader, write, ran } = await reloaderWith(t, { 'app/a.ts': source('old') }, options)
      globalThis.onAbort = (listener) => reloader.signal.addEventListener('abort', listener)
      for (const text of [undefined, `${source('failed')}throw 1`, source('new')]) {
        if (text) write({ 'app/a.ts': text })
        await reloader.wrap(() => {})
      }
      assert.deepEqual(ran, ['failed aborted', 'old aborted'])
    })

    test("a handler's error is answered with no word of the code", async (t) => {
      const { url, lines } = await serving(t, FILES, options, () => assert.fail('secret'))
      const { status, body } = await get(url, HTML)
      assert.deepEqual([status, body], [500, 'Internal Server Error\n'])
      assert.match(lines.join(), /GET \/ failed\n.*secret/)
    })
  })
}

test('one directory can be swapped on demand, with the rest left as it is', async (t) => {
  const files = { 'app/pool.ts': 'export default {}', 'app/rules/tax.ts': exporting(1) }
  const { App, reloader, write, path } = await reloaderWith(t, files, { onError: 'keep', cooldown: Infinity })
  const read = () => reloader.wrap(() => [App.Rules.Tax, App.Rules.Fee])
  const pool = await reloader.wrap(() => App.Pool)
  write({ 'app/rules/tax.ts': exporting(2), 'app/rules/fee.ts': BROKEN, 'app/pool.ts': BROKEN })
  await assert.rejects(reloader.reload({ only: path('app/rules') }), SyntaxError)
  write({ 'app/rules/fee.ts': exporting(3) })
  assert.deepEqual(await read(), [1, undefined])
  await reloader.reload({ only: path('app/rules') })
  assert.deepEqual(await read(), [2, 3])
  assert.equal(App.Pool, pool)
})
