import assert from 'node:assert/strict'
import { get as request } from 'node:http'
import { test } from 'node:test'
import { Reloader } from 'typewerk'
import { BROWSER } from '../support/tools.js'
import { BROKEN, exporting, get, listen, reloaderWith } from './support.js'

async function serving(t, files, options) {
  const app = await reloaderWith(t, files, options)
  return {
    ...app,
    url: await listen(
      t,
      app.reloader.handler((_req, res) => res.end(String(app.App.A))),
    ),
  }
}

test('code is shown only under localhost, an IP address or an allowed name', async (t) => {
  const { url, loader } = await serving(t, { 'app/a.ts': BROKEN }, { allowedHosts: ['shop.test', '.team.test'] })
  const shows = async (host) => {
    const response = await new Promise((resolve) => request(url, { headers: { host } }, resolve))
    assert.equal(response.statusCode, 500)
    return /oops|a\.ts/.test((await response.toArray()).join(''))
  }
  for (const host of [
    'localhost',
    'A.localhost:1',
    '10.0.0.1:80',
    '[::1]:3000',
    'shop.test',
    'team.test',
    'a.team.test:8',
  ])
    assert.equal(await shows(host), true, host)
  for (const host of ['localhost.example', 'notlocalhost', '127.0.0.1.example', 'a.shop.test', 'myteam.test'])
    assert.equal(await shows(host), false, host)
  assert.throws(() => new Reloader(loader, { allowedHosts: ['shop.test:3000'] }), /allowedHosts must be/)
})

test('a proxy must have been asked under such a name too, and by a local client unless the name is allowed', async (t) => {
  const { url } = await serving(t, { 'app/a.ts': BROKEN }, { allowedHosts: ['shop.test'] })
  const shows = async (headers) => /oops|a\.ts/.test((await get(url, { headers })).body)
  for (const headers of [
    { 'x-forwarded-host': 'localhost:5173', 'x-forwarded-for': '::ffff:127.0.0.1, ::1' },
    { 'x-forwarded-host': 'shop.localhost', 'x-real-ip': '172.18.0.1' },
    { 'x-forwarded-host': 'shop.test', 'x-forwarded-for': '203.0.113.9' },
    { forwarded: 'for="[::1]:4711";proto=https;Host="localhost:8443"' },
  ])
    assert.equal(await shows(headers), true, JSON.stringify(headers))
  for (const headers of [
    { 'x-forwarded-host': 'demo.example.test' },
    { 'x-forwarded-host': 'localhost, demo.example.test' },
    { 'x-original-host': 'demo.example.test' },
    { forwarded: 'for=127.0.0.1;host=localhost, for=127.0.0.1; HOST="demo.example.test:443"' },
    { forwarded: 'for=_hidden' },
    { 'x-forwarded-host': 'localhost', 'x-forwarded-for': '10.0.0.1, 203.0.113.9' },
    { 'x-real-ip': '2001:db8::1' },
  ])
    assert.equal(await shows(headers), false, JSON.stringify(headers))
})

test('escape codes in an error are spelled out, in the page, the text and the log', async (t) => {
  const source = `// \x1b[5m\nthrow Object.assign(new Error('a\\x1b[2J\\x9b1m\\rb\\r\\n\\tc'), { name: 'Bell\\x07' })`
  const { url, lines } = await serving(t, { 'app/a.ts': source })
  const pages = await Promise.all(['text/html', '*/*'].map((accept) => get(url, { headers: { accept } })))
  for (const text of [...pages.map(({ body }) => body), lines.join('\n')]) {
    assert.doesNotMatch(text, /[^\P{Cc}\n\t]/u)
    for (const part of ['Bell\\x07', 'a\\x1b[2J\\x9b1m\\x0db\n\tc', '// \\x1b[5m']) assert.ok(text.includes(part), part)
  }
})

test('in a browser, text stays text, nothing is fetched from outside, and the page reloads once it is mended', {
  skip: !BROWSER && 'no Chromium is installed',
}, async (t) => {
  const hostile = '</script><img src=x onerror="document.title=1">'
  const { url, write, path } = await serving(t, {
    'app/a.ts': `import { call } from 'kit'\ncall(() => {\n  throw new Error(${JSON.stringify(hostile)}, { cause: new RangeError('why') })\n})`,
    'node_modules/kit/index.js': 'exports.call = (work) => work()',
  })
  const { chromium } = await import('playwright-core')
  const browser = await chromium.launch({ executablePath: BROWSER, chromiumSandbox: false })
  t.after(() => browser.close())
  const page = await browser.newPage()
  const [origins, complaints] = [new Set(), []]
  page
    .on('request', (each) => origins.add(new URL(each.url()).origin))
    .on('pageerror', (error) => complaints.push(error))
  await page.goto(url)

  assert.deepEqual(await page.locator('h1, h2, .message').allTextContents(), [
    'Error',
    hostile,
    'Caused by RangeError',
    'why',
  ])
  assert.equal(await page.locator('img').count(), 0)
  assert.match(await page.locator('.here').first().textContent(), /^> 3 \| {3}throw new Error/)
  assert.equal(await page.locator('.place a').first().getAttribute('href'), `vscode://file${path('app/a.ts')}:3:9`)
  const inPackage = page.getByText('node_modules/kit').first()
  assert.equal(await inPackage.isVisible(), false)
  await page.locator('summary').first().click()
  assert.equal(await inPackage.isVisible(), true)
  const background = async (colorScheme) => {
    await page.emulateMedia({ colorScheme })
    return page.evaluate('getComputedStyle(document.body).backgroundColor')
  }
  assert.deepEqual([await background('light'), await background('dark')], ['rgb(250, 250, 249)', 'rgb(22, 21, 20)'])

  write({ 'app/a.ts': 'export const Other = 1' })
  await page.locator('.remedy', { hasText: "loader.inflect({ 'a': 'Other' })" }).waitFor()
  write({ 'app/a.ts': exporting('mended') })
  await page.getByText('mended', { exact: true }).waitFor()
  assert.deepEqual([[...origins], complaints], [[url], []])
})
