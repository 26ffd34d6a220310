// What init makes of the scripts, the package manager and the tsconfig that it finds.
import assert from 'node:assert/strict'
import { chmodSync, existsSync, readdirSync, readFileSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { test } from 'node:test'
import { CLI, start, typewerk } from '../cli/support.js'
import { run, runOk, TSC } from '../support/process.js'
import { packTypewerk } from '../support/tarball.js'
import { toolPath } from '../support/tools.js'
import { writeProject, writeTree } from '../support/tree.js'

const read = (dir, path) => readFileSync(join(dir, path), 'utf8')
const scriptsIn = (dir) => JSON.parse(read(dir, 'package.json')).scripts
const init = (cwd, env, ...flags) => run(process.execPath, [CLI, 'init', '--yes', ...flags], { cwd, env })
const needsSh = { skip: process.platform === 'win32' }

const SOURCES = ['src/main.ts', 'src/api.ts', 'src/tracing.ts', 'src/my api.ts', 'src/migrate.ts', 'src/web/index.ts']
const DEV_SCRIPTS = [
  ['node -r ./dist/tracing.js --env-file .env dist/api.js', '-r ./src/tracing.ts --env-file .env src/api.ts'],
  ['node --import=./dist/tracing.js --title api dist/api', '--import=./src/tracing.ts --title api src/api.ts'],
  ['node dist/migrate.js && node dist/api.js --port 80 | pino-pretty', 'src/api.ts --port 80'],
  ['node dist/migrate.js && nest start', 'src/main.ts'],
  ['npm run migrate && npm run web', '--max-old-space-size=512 src/web/index.ts'],
  ['node .', 'src/api.ts', { main: 'dist/api.js' }],
  ['node "compiled/my api.js"', '"src/my api.ts"'],
  ['node --watch --import tsx --experimental-strip-types src/api.ts', 'src/api.ts'],
  ['tsx watch --clear-screen=false --tsconfig a.json src/api.ts', '--tsconfig a.json src/api.ts'],
  ['nodemon --watch src/web --exec "ts-node -r dotenv/config src/api.ts"', '-r dotenv/config src/api.ts'],
  ['NODE_ENV=production node --env-file=.env.prod dist/api.js --token $SECRET', 'src/api.ts'],
  ["NODE_OPTIONS='--require ./dist/tracing.js' node dist/api.js", '--require ./src/tracing.ts src/api.ts'],
  ['cross-env NODE_ENV=production PORT=80 node dist/api.js', 'src/api.ts', {}, 'cross-env PORT=80 '],
  ['dotenv -e .env.local -- node dist/api.js', 'src/api.ts', {}, 'dotenv -e .env.local -- '],
]

for (const [script, expected, fields, opening = ''] of DEV_SCRIPTS) {
  test(`the dev script for: ${script}`, async (t) => {
    const scripts = { start: script, migrate: 'node dist/migrate.js', web: 'node --max-old-space-size=512 dist/web' }
    const dir = writeProject(t, {
      ...Object.fromEntries(SOURCES.map((path) => [path, ''])),
      'package.json': { ...fields, scripts },
      'tsconfig.json': { compilerOptions: { outDir: 'compiled' } },
    })
    await init(dir, { SECRET: 'hunter2' }, '--no-install')
    assert.equal(scriptsIn(dir).dev, `${opening}typewerk dev ${expected}`)
  })
}

test('the dev script runs the preload and the entry, with the variables', async (t) => {
  const dir = writeProject(t, {
    'package.json': { type: 'module', scripts: { start: 'node --env-file=.env --import ./dist/trace.js dist/api.js' } },
    '.env': 'WORD=set',
    'src/trace.ts': "Object.assign(globalThis, { traced: 'traced' as string })",
    'src/api.ts': 'console.log(process.env.WORD, traced)',
  })
  await init(dir, {}, '--no-install')
  await start(t, dir, scriptsIn(dir).dev.split(' ').slice(1)).until(/set traced/)
})

/** Stand-ins for the package managers, which say how they were called. */
function withManagers(t, version = '11.0.0') {
  const names = ['npm', 'pnpm', 'yarn', 'bun']
  const script = (name) => `#!/bin/sh\n[ "$1" = --version ] && echo ${version} || echo "ran ${name} $1"\n`
  const bin = writeTree(t, Object.fromEntries(names.map((name) => [name, script(name)])))
  for (const name of names) chmodSync(join(bin, name), 0o755)
  return { PATH: `${bin}${delimiter}${process.env.PATH}`, npm_config_user_agent: 'npm/11.0.0' }
}

test("it installs with the workspace's package manager", needsSh, async (t) => {
  const env = withManagers(t)
  for (const [expected, files] of [
    ['pnpm', { 'pnpm-workspace.yaml': 'packages: [api]', 'api/package-lock.json': '' }],
    ['yarn', { 'package.json': { workspaces: ['api'] }, 'yarn.lock': '' }],
    ['yarn', { 'package.json': { packageManager: 'yarn@4.9.0+sha512.abc' } }],
    ['bun', { 'api/bun.lockb': '' }],
    ['bun', { 'api/package.json': { devEngines: { packageManager: { name: 'bun' } } } }],
    ['npm', { 'yarn.lock': '', 'api/package.json': { packageManager: 'other@1.0.0' } }],
  ]) {
    const dir = writeTree(t, { 'api/package.json': {}, 'api/src/index.ts': '', ...files })
    const { stdout, stderr } = await init(join(dir, 'api'), env)
    assert.equal(stderr, `ran ${expected} install\n`)
    assert.match(stdout, new RegExp(`Next: ${expected} run dev`))
  }
})

test("pnpm's settings gain esbuild's script, and keep all that they say", needsSh, async (t) => {
  const env = withManagers(t)
  for (const [before, after = before] of [
    ['# Ours\r\npackages: [api]', '# Ours\r\npackages: [api]\r\nallowBuilds:\r\n  esbuild: true\r\n'],
    ['allowBuilds: # few\n    a: true\nb: 1\n', 'allowBuilds: # few\n    esbuild: true\n    a: true\nb: 1\n'],
    ['allowBuilds:\n  a: true\n  esbuild: set this to true or false\n', 'allowBuilds:\n  a: true\n  esbuild: true\n'],
    ["allowBuilds:\n  'esbuild': false # never"],
    ['allowBuilds: { a: true }'],
  ]) {
    const dir = writeTree(t, { 'pnpm-workspace.yaml': before, 'api/src/index.ts': '' })
    const { stderr } = await init(join(dir, 'api'), env, '--no-install')
    assert.equal(read(dir, 'pnpm-workspace.yaml'), after)
    assert.equal(stderr.includes('pnpm needs esbuild: true'), before.includes('{'))
  }
  for (const [version, pnpm, warning] of [
    ['9.15.0', {}, /^$/],
    ['10.30.0', { neverBuiltDependencies: [] }, /^$/],
    ['10.30.0', { onlyBuiltDependencies: ['a'] }, /until "esbuild" is in "onlyBuiltDependencies"/],
  ]) {
    const dir = writeTree(t, { 'package.json': { pnpm }, 'pnpm-lock.yaml': '', 'src/index.ts': '' })
    assert.match((await init(dir, withManagers(t, version), '--no-install')).stderr, warning)
    assert.ok(!existsSync(join(dir, 'pnpm-workspace.yaml')))
  }
})

test('the real pnpm installs a new member of a workspace, and ignores no script', needsSh, async (t) => {
  const [tarball, pnpm] = await Promise.all([packTypewerk(t), toolPath('pnpm')])
  const dir = writeTree(t, {
    'bin/pnpm': `#!/bin/sh\nexec "${process.execPath}" "${pnpm}" "$@"\n`,
    'package.json': { private: true },
    'pnpm-workspace.yaml': 'packages: [api]\n',
    'api/package.json': { name: 'api', dependencies: { typewerk: `file:${tarball}` } },
  })
  chmodSync(join(dir, 'bin/pnpm'), 0o755)
  const cwd = join(dir, 'api')
  const env = { PATH: `${join(dir, 'bin')}${delimiter}${process.env.PATH}`, npm_config_prefer_offline: 'true' }
  const { status, stderr } = await init(cwd, env)
  assert.equal(status, 0, stderr)
  assert.doesNotMatch(stderr, /Ignored build scripts/)
  await runOk('pnpm', ['run', 'build'], { cwd, env })
  assert.ok(existsSync(join(cwd, 'dist/server.js')))
})

for (const [title, type, tsconfig] of [
  ['tsc --init, for ES modules', 'module'],
  ['tsc --init, for CommonJS', 'commonjs'],
  ['only a comment', 'module', '// Ours'],
  [
    "a bundler's options",
    'module',
    '{\r\n\t// Ours\r\n\t"compilerOptions": { "module": "esnext", "moduleResolution": "bundler", "target": "es2016", "lib": ["es2020"], "noEmit": true, "incremental": true, "outDir": "./build" }\r\n}',
  ],
  ['an outDir that must not be emptied', 'module', '{ "compilerOptions": { "outDir": "." } } // Ours'],
]) {
  test(`a tsconfig with ${title} is mended, and keeps its comments`, async (t) => {
    const files = { 'package.json': { type }, ...(tsconfig && { 'tsconfig.json': tsconfig }) }
    const dir = writeProject(t, files, ['typescript', '@types/node'])
    if (!tsconfig) await runOk(process.execPath, [TSC, '--init'], { cwd: dir })
    const comments = read(dir, 'tsconfig.json').match(/\/\/.*/g)
    assert.match((await typewerk(dir, 'init', '--yes')).stdout, /tsconfig\.json: set "rootDir": "src"/)
    assert.deepEqual(read(dir, 'tsconfig.json').match(/\/\/.*/g), comments)
    const { build, start: command } = scriptsIn(dir)
    const script = build.replace('typewerk', `node "${CLI}"`).replace(/tsc$/, `node "${TSC}"`)
    // The second build finds whatever the first has left.
    await runOk(`${script} && ${script}`, [], { cwd: dir, shell: true })
    const [, flag, built] = command.split(' ')
    assert.equal(built, `${tsconfig?.includes('build') ? 'build' : 'dist'}/server.js`)
    await start(t, dir, [built], { PORT: 0, HOST: '127.0.0.1' }, { cli: flag }).until(/Listening/)
  })
}

test('in a project that has code, it only says what the tsconfig lacks', async (t) => {
  const tsconfig = '{ "compilerOptions": { "types": [] } }'
  const dir = writeProject(t, { 'tsconfig.json': tsconfig, 'src/index.ts': '' })
  assert.match((await typewerk(dir, 'init', '--yes')).stderr, /needs "types": \["node"\], and an "outDir"/)
  assert.equal(read(dir, 'tsconfig.json'), tsconfig)
})

test('a tsconfig that extends a package which is yet to be installed stops nothing', async (t) => {
  const dir = writeProject(t, { 'tsconfig.json': { extends: '@acme/tsconfig' }, 'src/index.ts': '' })
  assert.equal((await typewerk(dir, 'init', '--yes')).status, 0)
  assert.equal(scriptsIn(dir).dev, 'typewerk dev src/index.ts')
})

test('if one file has no room, no file changes and none is added', needsSh, async (t) => {
  const files = { 'package.json': '{}', 'tsconfig.json': `{} // ${'long '.repeat(2000)}` }
  const dir = writeTree(t, files)
  const script = 'ulimit -f 4; exec "$0" "$1" init --yes --no-install'
  const { status, stderr } = await run('sh', ['-c', script, process.execPath, CLI], { cwd: dir })
  assert.equal(status, 1)
  assert.match(stderr, /can't write .*tsconfig\.json: EFBIG/)
  assert.deepEqual(Object.fromEntries(readdirSync(dir).map((name) => [name, read(dir, name)])), files)
})
