import assert from 'node:assert/strict'
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { start, typewerk } from '../cli/support.js'
import { run, runOk, TSC } from '../support/process.js'
import { packTypewerk } from '../support/tarball.js'
import { writeFiles, writeProject, writeTree } from '../support/tree.js'

const manifestIn = (dir) => JSON.parse(readFileSync(join(dir, 'package.json'), 'utf8'))

for (const [title, manifest] of [
  ['no package.json', null],
  [
    "npm init's package.json",
    { name: 'a', type: 'commonjs', scripts: { test: 'echo "Error: no test specified" && exit 1' } },
  ],
]) {
  test(`with ${title}, it writes a typed server that reloads and builds`, async (t) => {
    const home = writeProject(t, manifest ? { 'shop/package.json': manifest } : {}, ['typescript', '@types/node'])
    const dir = join(home, 'shop')
    const { status, stdout } = await typewerk(home, 'init', 'shop', '--yes')
    assert.equal(status, 0)
    assert.match(stdout, /shop\/src\/server\.ts.*Next in shop: npm run dev/s)
    assert.equal(manifestIn(dir).type, manifest?.type ?? 'module')
    for (const args of [['types', '--check'], ['check']]) assert.equal((await typewerk(dir, ...args)).status, 0)

    const tested = await runOk(manifestIn(dir).scripts.test, [], { cwd: dir, shell: true })
    assert.match(tested.stdout, /pass 1\n/)
    await runOk(process.execPath, [TSC, '-p', 'test'], { cwd: dir })

    const dev = start(t, dir, manifestIn(dir).scripts.dev.split(' ').slice(1), { PORT: 0 })
    const url = `http://127.0.0.1:${/:(\d+)/.exec((await dev.until(/localhost:\d+\n/)).split('localhost').at(-1))[1]}`
    assert.equal(await (await fetch(url)).text(), 'Hello, world!\n')
    const greeter = join(dir, 'src/app/greeter.ts')
    writeFiles(dir, { 'src/app/greeter.ts': readFileSync(greeter, 'utf8').replace('Hello', 'Hi') })
    assert.equal(await (await fetch(`${url}?name=Ada`)).text(), 'Hi, Ada!\n')
    writeFiles(dir, {
      'src/app/controllers/admin/blog-posts-controller.ts': "export class BlogPostsController { show = () => 'None' }",
    })
    assert.doesNotMatch(await dev.until(/reloaded.*blog-posts|restarted/), /restarted/)
    assert.equal(await (await fetch(`${url}/admin/blog-posts`)).text(), 'None')
    assert.equal((await fetch(`${url}/admin`)).status, 404)
    dev.child.kill()
    await dev.closed

    await typewerk(dir, 'types')
    await runOk(process.execPath, [TSC], { cwd: dir })
    const typo = "const { App } = await import('./dist/app.js'); App.Lib.kebabcase"
    assert.match((await run(process.execPath, ['--input-type=module', '-e', typo], { cwd: dir })).stderr, /kebabCase/)
    const probe = "const { App, dev } = await import('./dist/app.js'); console.log(dev, new App.Greeter().greet('tsc'))"
    assert.equal(
      (await runOk(process.execPath, ['--input-type=module', '-e', probe], { cwd: dir })).stdout,
      'false Hi, tsc!\n\n',
    )
    assert.match((await typewerk(dir, 'init')).stdout, /^Nothing is missing/)
  })
}

test('an existing project gets only what it lacks, and its package.json keeps its looks', async (t) => {
  const text =
    '{\r\n\t"scripts": {\r\n\t\t"start": "node dist/my main.js"\r\n\t},\r\n\t"dependencies": {\r\n\t\t"typewerk": "git+file:///somewhere"\r\n\t}\r\n}\r\n'
  const dir = writeProject(t, { 'package.json': text, 'src/server.ts': '// mine' })
  assert.match((await typewerk(dir, 'init', '--yes')).stdout, /package\.json: added the dev script\n/)
  assert.equal(
    readFileSync(join(dir, 'package.json'), 'utf8'),
    text.replace('js"', 'js",\r\n\t\t"dev": "typewerk dev src/server.ts"'),
  )
  assert.deepEqual(readdirSync(join(dir, 'src')), ['server.ts'])

  writeFiles(dir, { 'package.json': { scripts: { dev: 'tsx watch src/server.ts' }, dependencies: { typewerk: '*' } } })
  assert.match((await typewerk(dir, 'init')).stdout, /make your dev script: typewerk dev src\/server\.ts/)
  assert.equal(manifestIn(dir).scripts.dev, 'tsx watch src/server.ts')
})

test('a broken package.json is named, and nothing is written', async (t) => {
  const dir = writeTree(t, { 'package.json': '{ "name": }' })
  const { status, stderr } = await typewerk(dir, 'init', '--yes')
  assert.deepEqual([status, readdirSync(dir)], [1, ['package.json']])
  assert.match(stderr, /package\.json:1/)
})

test('run by npx from a tarball, it installs that tarball and all else', async (t) => {
  const [tarball, dir] = [await packTypewerk(t), writeTree(t, { 'package.json': { name: 'shop' } })]
  const env = { npm_config_prefer_offline: 'true', npm_config_audit: 'false' }
  const { status, stderr } = await run('npx', ['--yes', `--package=${tarball}`, 'typewerk', 'init', '--yes'], {
    cwd: dir,
    env,
  })
  assert.equal(status, 0, stderr)
  assert.equal(join(dir, manifestIn(dir).dependencies.typewerk.replace('file:', '')), tarball)
  writeFiles(dir, { 'dist/app/controllers/old-controller.js': 'export class OldController {}' })
  await runOk('npm', ['run', 'build'], { cwd: dir })
  assert.ok(existsSync(join(dir, 'dist/server.js')))
  assert.ok(!existsSync(join(dir, 'dist/app/controllers/old-controller.js')))
})
