// The static copy where the lazy one can't go: in a web bundle, in a browser and in an edge worker.
import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { after, test } from 'node:test'
import { BROWSER_BUNDLERS } from '../support/browser-bundlers.js'
import { BROWSER, toolPath } from '../support/tools.js'
import { writeFiles } from '../support/tree.js'
import { built, contentsOf, userOf } from './build-support.js'
import { ANSWER, READS, reportOf, SHOP, STATIC } from './static-support.js'

const shop = await built({ after }, SHOP, ...STATIC)
const modules = Object.entries(contentsOf(join(shop, 'static')))
  .filter(([name]) => name.endsWith('.js'))
  .map(([name, text]) => [name.replaceAll('\\', '/'), text])

const PROGRAMS = [
  [`import { Shop } from 'shop'; report(${READS})`, ANSWER],
  ["import { Record } from 'shop/record'; report(Record.draft().constructor.kind)", 'draft'],
  ["import { Shop } from 'shop'; report(Shop.Records.Record.kind)", 'record'],
  ["import { Shop } from 'shop'; report(Shop.Inn.Rooms.Single)", 1],
  ["import { Shop } from 'shop'; report(Shop.Billing.TaxRate)", 19, 100],
]

for (const [name, bundle] of Object.entries(BROWSER_BUNDLERS)) {
  // esbuild keeps all of a namespace that is imported by name, as it does with a barrel.
  const shakes = name !== 'esbuild'
  test(`${name} keeps the order of each cycle${shakes ? ', and drops what is not read' : ''}`, async (t) => {
    for (const [program, answer, mostBytes = 5000] of PROGRAMS) {
      const script = await bundle(userOf(t, shop, { 'main.js': program }), 'main.js')
      assert.equal(reportOf(script), answer, program)
      if (shakes) assert.ok(script.length < mostBytes && !script.includes('NEVER_READ'), script)
    }
  })
}

test('a browser runs the files as they are', { skip: !BROWSER && 'no Chromium is installed' }, async (t) => {
  const files = new Map(modules.map(([name, text]) => [`/${name}`, text]))
  const html = `<script type="module">import { Shop } from '/index.js'; document.body.textContent = ${READS}</script><body>`
  const server = createServer(({ url }, response) => {
    response.setHeader('content-type', files.has(url) ? 'text/javascript' : 'text/html').end(files.get(url) ?? html)
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  t.after(() => server.close())
  const { chromium } = await import('playwright-core')
  const browser = await chromium.launch({ executablePath: BROWSER })
  t.after(() => browser.close())
  const page = await browser.newPage()
  const errors = []
  page.on('pageerror', (error) => errors.push(error))
  await page.goto(`http://127.0.0.1:${server.address().port}/`)
  assert.deepEqual([await page.textContent('body'), errors], [ANSWER, []])
})

test('workerd runs the files as they are, with no Node compatibility', async (t) => {
  const names = ['worker.js', ...modules.map(([name]) => `static/${name}`)]
  writeFiles(shop, {
    'worker.js': `import { Shop } from './static/index.js'\nexport default { fetch: () => new Response(${READS}) }`,
    'config.capnp': `using Workerd = import "/workerd/workerd.capnp";
      const config :Workerd.Config = (
        services = [(name = "main", worker = (
          modules = [${names.map((name) => `(name = "${name}", esModule = embed "${name}")`).join(', ')}],
          compatibilityDate = "2025-01-01",
        ))],
        sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "main")],
      );`,
  })
  // The package's own command is a script, which would not pass a signal on.
  const { default: found } = await import(join(await toolPath('workerd'), '../../lib/main.js'))
  const workerd = spawn(found.default, ['serve', 'config.capnp', '--control-fd=3'], {
    cwd: shop,
    stdio: ['ignore', 'inherit', 'inherit', 'pipe'],
  })
  t.after(() => workerd.kill())
  const { value: line } = await createInterface(workerd.stdio[3])[Symbol.asyncIterator]().next()
  assert.ok(line, 'workerd ended before it listened')
  assert.equal(await (await fetch(`http://127.0.0.1:${JSON.parse(line).port}/`)).text(), ANSWER)
})
