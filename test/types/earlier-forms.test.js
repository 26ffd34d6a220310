// fixtures/earlier-types has a project, and its types as two earlier releases wrote them. Never generate those again.
import assert from 'node:assert/strict'
import { cpSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { typewerk } from '../cli/support.js'
import { CHECKOUT, writeProject } from '../support/tree.js'
import { assertCompiles, COMPILERS, RESOLUTIONS, SAME, tsconfig } from './support.js'

const USES = `import { App, loader } from './app.js'
import type { App as Names } from './app.gen.js'
import { same } from './same.js'
import { Shop } from './shop/src/index.js'
const values = [new App.Models.Post().id, new App.Hotel.Room().beds, App.Text.shout('a'), new Shop.Billing.TaxRate().percent] as const
same<typeof values, readonly [string | undefined, number, string, number]>()
same<[App.Models.User<1>['id'], App.Hotel['stars'], Names.Hotel.Room['beds'], Shop.Billing.TaxRate['percent']], [1 | undefined, number, number, number]>()
const Room = loader.constantize('Hotel.Room')
same<typeof Room, typeof App.Hotel.Room>()
const models = loader.list(App.Models).map(({ value }) => value)
same<(typeof models)[number], typeof App.Models.Post | typeof App.Models.User>()
// @ts-expect-error
App.Models.Guest`

for (const form of ['form-1', 'form-2']) {
  test(`types in ${form} still compile, and typewerk types replaces them`, async (t) => {
    const dir = writeProject(t, {
      'tsconfig.json': tsconfig(RESOLUTIONS.nodenext),
      'src/same.ts': SAME,
      'src/use.ts': USES,
    })
    for (const part of ['project', form])
      cpSync(join(CHECKOUT, 'fixtures/earlier-types', part), dir, { recursive: true })
    const compile = () => Promise.all(Object.values(COMPILERS).map((tsc) => assertCompiles(tsc, dir)))
    await compile()

    for (const target of ['src/app.ts', 'src/shop/src/index.ts']) {
      assert.match((await typewerk(dir, 'types', target, '--check')).stdout, /is out of date/)
      const { status, stderr } = await typewerk(dir, 'types', target)
      assert.deepEqual([status, stderr], [0, ''])
    }
    assert.doesNotMatch(readFileSync(join(dir, 'src/app.gen.ts'), 'utf8'), /models\/user/)
    await compile()
  })
}
