import assert from 'node:assert/strict'
import { cpSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { nodeJson } from '../support/process.js'
import { CHECKOUT, link, writeFiles, writeProject } from '../support/tree.js'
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

const KIT = {
  'package.json': { name: 'kit', type: 'module', exports: './dist/index.js', typewerk: 'src/index.ts' },
  'src/index.ts': `import { Loader } from 'typewerk'
    import type { Kit as Names } from './kit.gen.js'
    export const Kit: Names = Loader.forPackage<Names>().asModule('text.ts').asBarrel('lib').setup()`,
  'src/billing/eu/rate.ts': `export interface Split { net: number }
    export class Rate<T = 1> { id?: T; split(): Split { return { net: 1 } } }`,
  'src/cart.ts':
    "import { Kit } from './index.js'\nexport class Cart { rate?: Kit.Billing.Eu.Rate; box?: Kit.Types.Box }",
  'src/cart/line.ts': 'export default class Line<T = 1> { count?: T }',
  'src/status.ts': 'export enum Status { Open, Shut }',
  'src/types.ts': 'export interface Box { size: number }',
  'src/text.ts': 'export interface Style { bold: boolean }\nexport function style(): Style { return { bold: true } }',
  'src/lib/slugs.ts': "export interface Slug { text: string }\nexport function slugify(): Slug { return { text: '' } }",
}

const INFERRED = `import { Kit } from 'kit'
export const rate = new Kit.Billing.Eu.Rate()
export const instances = [rate.split(), new Kit.Cart(), new Kit.Cart().box, new Kit.Cart.Line<2>()] as const
export const results = [Kit.Text.style(), Kit.Lib.slugify(), [Kit.Status.Open]] as const
export const values = { Kit, Billing: Kit.Billing, Eu: Kit.Billing.Eu, Cart: Kit.Cart, Text: Kit.Text, slugify: Kit.Lib.slugify }
export class Mine extends Kit.Cart { line?: Kit.Cart.Line<2> }`

for (const isolatedDeclarations of [false, true]) {
  test(`a user's declarations name all that they infer, with isolatedDeclarations ${isolatedDeclarations}`, async (t) => {
    const emit = { ...RESOLUTIONS.nodenext, noEmit: false, declaration: true, rootDir: 'src', outDir: 'dist' }
    const library = writeProject(t, { ...KIT, 'tsconfig.json': tsconfig({ ...emit, isolatedDeclarations }) })
    await generate(library)
    await assertCompiles(COMPILERS['the latest TypeScript'], library)

    const dir = writeProject(t, {
      'tsconfig.json': tsconfig({ ...emit, skipLibCheck: false, skipDefaultLibCheck: true }),
      'src/inferred.ts': INFERRED,
      'src/second-hand.ts': "import { rate } from './inferred.js'\nexport const split = rate.split()",
    })
    // As pnpm lays it out.
    const home = join(dir, 'node_modules/.pnpm/kit@1/node_modules/kit')
    for (const shipped of ['package.json', 'dist'])
      cpSync(join(library, shipped), join(home, shipped), { recursive: true })
    link(dir, 'node_modules/kit', home)
    for (const tsc of Object.values(COMPILERS)) {
      await assertCompiles(tsc, dir)
      assert.doesNotMatch(readFileSync(join(dir, 'dist/inferred.d.ts'), 'utf8'), /\bany\b|node_modules|\.gen/)
    }
  })
}
