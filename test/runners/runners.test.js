import assert from 'node:assert/strict'
import { join } from 'node:path'
import { describe, test } from 'node:test'
import { runOk } from '../support/process.js'
import { sharedInstall } from '../support/tarball.js'
import { toolPath } from '../support/tools.js'
import { CHECKOUT } from '../support/tree.js'
import { app, assertCoverage, checks, patching } from './app.js'

const project = sharedInstall({ specs: ['@swc/jest@0.2'] })
const program = (path) => join(CHECKOUT, 'node_modules', path)
const node = (cwd, args) => runOk(process.execPath, args, { cwd, env: { NO_COLOR: '1' } })

test('node:test needs only tsx, and c8 counts autoloaded files', async () => {
  const dir = await project({
    ...app('import.meta.dirname'),
    'src/a.test.ts': checks(`import { test } from 'node:test'`),
  })
  const command = [process.execPath, '--import', 'tsx', '--test', '--test-reporter=tap', 'src/a.test.ts']
  const { stdout } = await node(dir, [program('c8/bin/c8.js'), '--reporter=lcovonly', ...command])
  assert.match(stdout, /^# pass 5$/m)
  assertCoverage(dir)
})

test('Jest 29 shares its instances too', async () => {
  const dir = await project({
    'package.json': {},
    'app/user.js': 'exports.User = class User {}',
    'a.test.js': `const { Loader } = require('typewerk')
      test('one', () => expect(new Loader().pushDir('app').setup().User).toBe(require('./app/user.js').User))`,
  })
  const { stderr } = await node(dir, [await toolPath('jest29'), '-i', `--cacheDirectory=${dir}/.cache`])
  assert.match(stderr, /Tests: +1 passed, 1 total/)
})

describe('Jest', () => {
  const files = {
    ...app('__dirname'),
    'package.json': {
      jest: { transform: { '\\.ts$': '@swc/jest' }, moduleNameMapper: { '^@/(.*)': '<rootDir>/src/$1' } },
    },
  }
  const jest = (dir, ...args) =>
    node(dir, [program('jest/bin/jest.js'), '-i', `--cacheDirectory=${dir}/.cache`, ...args])

  test('it needs no configuration, and counts autoloaded files', async () => {
    const dir = await project({ ...files, 'src/a.test.ts': checks('') })
    assert.match((await jest(dir, '--coverage', '--coverageReporters=lcovonly')).stderr, /Tests: +5 passed, 5 total/)
    assertCoverage(dir)
  })

  test('in its mode for ES modules, all of Typewerk is one copy', async () => {
    const dir = await project({
      'package.json': { type: 'module', jest: { transform: {} } },
      'app/a.cjs': 'exports.A = 1',
      'a.test.js': `import { Loader, NameError } from 'typewerk'
        test('lookups', () => {
          const loader = new Loader().pushDir('app')
          loader.setup()
          expect(loader.constantize('A')).toBe(1)
          expect(() => loader.constantize('B')).toThrow(NameError)
        })`,
    })
    const { stderr } = await node(dir, [
      '--experimental-vm-modules',
      program('jest/bin/jest.js'),
      '-i',
      `--cacheDirectory=${dir}/.cache`,
    ])
    assert.match(stderr, /Tests: +1 passed, 1 total/)
  })

  test('jest.mock reaches a managed file, and what a managed file imports', async () => {
    const dir = await project({
      ...files,
      ...patching('', 'jest.mock'),
      'src/a.test.ts': `import { App } from './setup'
        jest.mock('./clock', () => ({ now: () => 'mocked' }))
        jest.mock('./app/services/mailer')
        test('mocks', () => {
          App.Services.Mailer.send.mockReturnValue('auto')
          expect(App.Services.Orders.pay()).toEqual([1, 'auto', 'mocked'])
        })`,
    })
    assert.match((await jest(dir)).stderr, /Tests: +2 passed, 2 total/)
  })
})
