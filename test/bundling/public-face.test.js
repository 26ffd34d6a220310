import assert from 'node:assert/strict'
import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { CLI } from '../cli/support.js'
import { nodeJson, runOk, TSC } from '../support/process.js'
import { writeProject, writeTree } from '../support/tree.js'
import { assertCompiles, COMPILERS, generate } from '../types/support.js'

const OPTIONS = { module: 'nodenext', target: 'es2022', strict: true, types: [], declaration: true }

/** Its build has a tsconfig of its own, as many libraries' do. */
const LIBRARY = {
  'package.json': {
    name: 'shop',
    type: 'module',
    exports: { types: './dist/index.d.ts', workerd: './static/index.js', default: './dist/index.js' },
  },
  'tsconfig.json': { compilerOptions: { ...OPTIONS, noEmit: true }, include: ['src'] },
  'tsconfig.build.json': {
    extends: './tsconfig.json',
    compilerOptions: { noEmit: false, rootDir: 'src', outDir: 'dist' },
  },
  'src/index.ts': `import { Loader } from 'typewerk'
    import type { Shop as Names } from './shop.gen.js'
    export const Shop = Loader.forPackage<Names>().ignore('internal', '**/_*').setup()`,
  'src/billing/_round.ts': 'export const round = Math.round',
  'src/billing/invoice.ts': `import { Internal } from '../internal/index.js'
    import { round } from './_round.js'
    export class Invoice { total: number = round(Internal.Tax.Rate * 10) }`,
  'src/internal/index.ts': `import { Loader } from 'typewerk'
    import type { Internal as Names } from './internal.gen.js'
    export const Internal = Loader.forPackage<Names>(undefined, { name: 'Internal' }).setup()`,
  'src/internal/tax/rate.ts': 'export const Rate = 1.19',
}

const USER = `import { Shop } from 'shop'
export const invoice = new Shop.Billing.Invoice()
// @ts-expect-error
Shop.Internal
// @ts-expect-error
Shop.Billing.Round
console.log(JSON.stringify([Object.keys(Shop), Object.keys(Shop.Billing), invoice.total]))`

test("what a library ignores is in neither its users' namespace nor their types, and its own files use it", async (t) => {
  const library = writeProject(t, LIBRARY)
  for (const entry of ['src/index.ts', 'src/internal/index.ts']) await generate(library, entry)
  await runOk(process.execPath, [TSC, '-p', 'tsconfig.build.json'], { cwd: library })
  await runOk(process.execPath, [CLI, 'build', 'dist', '--static', 'static'], { cwd: library })

  const user = writeTree(t, {
    'tsconfig.json': { compilerOptions: { ...OPTIONS, rootDir: 'src', outDir: 'dist' } },
    'src/main.ts': USER,
  })
  for (const name of ['package.json', 'dist', 'static'])
    cpSync(join(library, name), join(user, 'node_modules/shop', name), { recursive: true })

  for (const tsc of Object.values(COMPILERS)) await assertCompiles(tsc, user)
  for (const flags of [[], ['--conditions=workerd']])
    assert.deepEqual(await nodeJson(user, [...flags, 'dist/main.js']), [['Billing'], ['Invoice'], 12])
})
