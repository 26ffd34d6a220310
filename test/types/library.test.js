import assert from 'node:assert/strict'
import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { nodeJson } from '../support/process.js'
import { CHECKOUT, writeFiles, writeProject } from '../support/tree.js'
import { assertCompiles, COMPILERS, generate, RESOLUTIONS, SAME, tsconfig } from './support.js'

const CONSUMER = `import { Shop } from '@acme/shop'
import { same } from './same.js'
class Ebook extends Shop.Catalog.Book {}
const book: Shop.Catalog.Product = new Ebook('Dune', 1000)
const values = [book.price(), new Shop.Cart<Ebook>().first, new Shop.Cart.Line().count] as const
same<typeof values, readonly [number, Ebook | undefined, number]>()
same<[Shop.Cart<1>['first'], Shop.Cart.Line['count']], [1 | undefined, number]>()
// @ts-expect-error
new Shop.Catalog.Book(1000)
console.log(JSON.stringify(values))`

for (const [name, tsc] of Object.entries(COMPILERS)) {
  test(`a library built by ${name} ships its types, which pass without skipLibCheck`, async (t) => {
    const dir = writeProject(t, { 'src/main.ts': CONSUMER, 'src/same.ts': SAME })
    const library = join(dir, 'shop')
    cpSync(join(CHECKOUT, 'fixtures/shop'), library, { recursive: true })
    writeFiles(library, {
      'src/cart.ts': 'export class Cart<T> { first?: T }',
      'src/cart/line.ts': 'export default class Line { count = 1 }',
    })
    await generate(library)
    await assertCompiles(tsc, library, '--skipLibCheck')
    for (const shipped of ['package.json', 'dist'])
      cpSync(join(library, shipped), join(dir, 'node_modules/@acme/shop', shipped), { recursive: true })
    writeFiles(dir, { shop: null })

    for (const options of Object.values(RESOLUTIONS)) {
      const build = { skipLibCheck: false, skipDefaultLibCheck: true, noEmit: false, rootDir: 'src', outDir: 'dist' }
      writeFiles(dir, { 'tsconfig.json': tsconfig({ ...options, ...build }) })
      await assertCompiles(tsc, dir)
    }
    assert.deepEqual(await nodeJson(dir, ['dist/main.js']), [1070, null, 1])
  })
}
