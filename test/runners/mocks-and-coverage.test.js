// Other people's tools, as users install them, under `typewerk/register`.
import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { test } from 'node:test'
import { nodeJson, runOk } from '../support/process.js'
import { sharedInstall } from '../support/tarball.js'
import { HAS_SYNC_HOOKS } from '../support/tools.js'

const project = sharedInstall({ specs: ['esmock@2', 'testdouble@3', 'proxyquire@2', 'nyc@17', 'c8@10'] })
const REGISTER = ['--import', 'typewerk/register']

const SOURCES = {
  'mailer.ts': 'export const send = (): string => "sent"',
  'signup.ts': `import { send } from './mailer'
interface Unused {
  field: 1
}
export function signup(isNew: boolean = true): string {
  if (!isNew) {
    return 'known'
  }
  return send()
}
`,
}
const FAKE = '{ send: () => "no mail" }'

for (const [tool, type, mocking] of [
  ['esmock', 'module', `await (await import('esmock')).default('./signup.ts', { './mailer.ts': ${FAKE} })`],
  [
    'testdouble',
    'module',
    `(await (await import('testdouble')).replaceEsm('./mailer.ts', ${FAKE}), await import('./signup.js'))`,
  ],
  ['testdouble', 'commonjs', `(require('testdouble').replace('./mailer', ${FAKE}), require('./signup'))`],
  ['proxyquire', 'commonjs', `require('proxyquire')('./signup', { './mailer': ${FAKE} })`],
]) {
  test(`${tool} replaces what a file imports, in a ${type} package`, async () => {
    const main = `const { signup } = ${mocking}\nconsole.log(JSON.stringify(signup() as string))`
    const dir = await project({ ...SOURCES, 'package.json': { type }, 'main.ts': main })
    assert.equal(await nodeJson(dir, [...REGISTER, 'main.ts']), 'no mail')
  })
}

const MAILER = { 'app/mailer.ts': 'export const Mailer = (): string => "sent"' }
const SETUP = `import { Loader } from 'typewerk'\nconst App = new Loader().pushDir('app').setup()`

for (const name of ['./app/mailer', './app/mailer.js', './app/mailer.ts']) {
  test(`testdouble's replacement of ${name} is what the name gives, and other names are real`, async () => {
    const main = `${SETUP}\nrequire('testdouble').replace('${name}', { Mailer: () => 'no mail' })
      console.log(JSON.stringify([App.Mailer(), App.Other]))`
    const other = { 'app/other.ts': 'export const Other: string = "real"' }
    const dir = await project({ ...MAILER, ...other, 'package.json': { type: 'commonjs' }, 'main.ts': main })
    assert.deepEqual(await nodeJson(dir, [...REGISTER, 'main.ts']), ['no mail', 'real'])
  })
}

test("testdouble's replacement of an ES module is what the name gives, or an old Node says that it is not", async () => {
  const main = `${SETUP}\nawait (await import('testdouble')).replaceEsm('./app/mailer.ts', { Mailer: () => 'no mail' })
    console.log(App.Mailer())`
  const dir = await project({ ...MAILER, 'package.json': { type: 'module' }, 'main.ts': main })
  const { stdout, stderr } = await runOk(process.execPath, [...REGISTER, 'main.ts'], { cwd: dir })
  assert.deepEqual([stdout, stderr.includes('MOCK_SKIPPED')], HAS_SYNC_HOOKS ? ['no mail\n', false] : ['sent\n', true])
})

const TEST = `import { test } from 'node:test'; import { signup } from './signup.js'\ntest('signs up', () => void signup())`

function assertLines(lcov) {
  const record = lcov.split('end_of_record').find((text) => text.includes('signup.ts'))
  assert.match(record, /^DA:7,0$/m)
  assert.match(record, /^DA:9,1$/m)
}

for (const [tool, type] of [
  ['nyc', 'commonjs'],
  ['c8', 'commonjs'],
  ['c8', 'module'],
]) {
  test(`${tool} counts the lines of the source, in a ${type} package`, async () => {
    const dir = await project({ ...SOURCES, 'package.json': { type }, 'main.ts': TEST })
    const command = [process.execPath, '--require', 'typewerk/register', 'main.ts']
    const program = createRequire(join(dir, 'main.ts')).resolve(`${tool}/bin/${tool}.js`)
    await runOk(process.execPath, [program, '--reporter=lcovonly', ...command], { cwd: dir })
    assertLines(readFileSync(join(dir, 'coverage/lcov.info'), 'utf8'))
  })
}

const skip = process.version.startsWith('v20.') && "Node 20's own coverage reads no source maps"

test("Node's own coverage counts the lines of the source", { skip }, async () => {
  const dir = await project({ ...SOURCES, 'package.json': { type: 'module' }, 'a.test.ts': TEST })
  const flags = ['--test', '--experimental-test-coverage', '--test-reporter=lcov']
  const command = createRequire(join(dir, 'a.test.ts'))
    .resolve('typewerk/package.json')
    .replace('package.json', 'dist/cli.js')
  for (const way of [
    [command, 'run'],
    [...REGISTER, '--enable-source-maps'],
  ])
    assertLines((await runOk(process.execPath, [...way, ...flags, 'a.test.ts'], { cwd: dir })).stdout)
})
