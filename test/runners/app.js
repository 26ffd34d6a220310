import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'

const ran = (name) => `;((globalThis as any).runs ??= []).push('${name}')\n`

/** One application for every runner. `here` is how its module format spells the directory of a file. */
export const app = (here) => ({
  'tsconfig.json': { compilerOptions: { target: 'es2022', paths: { '@/*': ['./src/*'] } } },
  'src/setup.ts': `import { Loader } from 'typewerk'
    export const loader = new Loader({ strict: true }).pushDir(${here} + '/app').asBarrel('lib')
    export const App = loader.setup()`,
  'src/clock.ts': `export const now = () => 'real'`,
  'src/app/errors/not-found.ts': `${ran('not-found')}export class NotFound extends Error {}`,
  'src/app/status.ts': 'export enum Status { Open, Paid }',
  'src/app/lib/text.ts': `export * from '../../clock'\nexport const shout = (text: string) => text.toUpperCase()`,
  'src/app/services/base.ts': 'export class Base {}',
  'src/app/services/mailer.ts': `${ran('mailer')}export const Mailer = { send: () => 'sent' }`,
  'src/app/services/orders.ts': `import { NotFound } from '@/app/errors/not-found'
import { now } from '../../clock'
import { App } from '../../setup'

export class Orders extends App.Services.Base {
  static find(): never {
    throw new NotFound()
  }
  static pay() {
    return [App.Status.Paid, App.Services.Mailer.send(), now()]
  }
  static untested() {
    return 'line 13'
  }
}
`,
})

/** The same tests for every runner, after `head` has defined `test`. */
export const checks = (head) => `${head}
  import assert from 'node:assert'
  import { NotFound } from '@/app/errors/not-found'
  import { App, loader } from './setup'

  test('nothing loads before it is read', () => assert.equal(String((globalThis as any).runs), 'not-found'))
  test('an imported error class is the one thrown', () => {
    assert.throws(() => App.Services.Orders.find(), (error) => error instanceof NotFound)
    assert.equal(App.Errors.NotFound, NotFound)
  })
  test('a stub stands in, and its file never runs', () => {
    const restore = loader.stub('Services.Mailer', { send: () => 'fake' })
    assert.equal(String(App.Services.Orders.pay()), '1,fake,real')
    assert.equal(String((globalThis as any).runs), 'not-found')
    restore()
    assert.equal(App.Services.Mailer.send(), 'sent')
  })
  test('a barrel gives its exports, and a typo is an error', () => {
    assert.equal(String([Object.keys(App.Lib), App.Lib.shout(App.Lib.now())]), 'now,shout,REAL')
    assert.throws(() => App.Lib.shuot, /Did you mean shout/)
  })
  test('an import after a read gives the same instance', async () => {
    assert.equal((await import('./app/services/mailer')).Mailer, App.Services.Mailer)
    assert.equal(String((globalThis as any).runs), 'not-found,mailer')
  })`

/** Line 7 of the service is tested and line 13 is not. */
export function assertCoverage(dir) {
  const records = readFileSync(join(dir, 'coverage/lcov.info'), 'utf8').split('end_of_record')
  const record = records.find((text) => /^SF:.*orders\.ts$/m.test(text))
  assert.match(record ?? 'no record', /^DA:7,[1-9]/m)
  assert.match(record, /^DA:13,0/m)
}

/** Files for a test of `onLoad`, which must reach an imported file and not look behind a mock. */
export const patching = (head, mock) => ({
  'src/shop/gateway.ts': "export const Gateway = { currency: 'USD' }",
  'src/shop/types.ts': 'export type Id = number',
  'src/shop/db.ts': `${ran('db')}export const Db = 1`,
  'src/shop/ledger.ts': "import { Db } from './db'\nexport const Ledger = Db",
  'src/shop/checkout.ts': `import { Gateway } from './gateway'
    import { Ledger } from './ledger'
    export const Checkout = () => [Gateway.currency, Ledger]`,
  'src/patching.test.ts': `${head}
    import { Loader } from 'typewerk'
    ${mock}('./shop/ledger', () => ({ Ledger: 'mocked' }))
    test('onLoad', () => {
      const loader = new Loader().pushDir('src/shop').onLoad('Gateway', (Gateway) => { Gateway.currency = 'EUR' })
      expect(loader.onLoad(() => {}).setup().Checkout()).toEqual(['EUR', 'mocked'])
      expect(String((globalThis as any).runs)).not.toContain('db')
      loader.eagerLoad()
      loader.unregister()
    })`,
})
