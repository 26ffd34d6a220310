import assert from 'node:assert/strict'
import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { typewerk } from '../cli/support.js'
import { run, TSC } from '../support/process.js'
import { CHECKOUT, writeFiles, writeProject } from '../support/tree.js'
import { assertCompiles, COMPILERS } from './support.js'

/** How each example's types are generated, and a file that they type. */
const EXAMPLES = {
  blog: { args: ['src/server.ts'], used: 'src/app/services/publisher.ts' },
  shop: { args: [], used: 'src/catalog/product.ts' },
  tour: { args: ['app', '--out', 'app.gen.ts'], used: 'app/greeter.ts' },
}

for (const [name, { args, used }] of Object.entries(EXAMPLES)) {
  test(`fixtures/${name} has fresh types, and compiles with them`, async (t) => {
    const dir = writeProject(t, {}, ['@types', 'drizzle-orm', 'sql.js', 'ws', 'zod'])
    cpSync(join(CHECKOUT, 'fixtures', name), dir, { recursive: true })
    const { status, stdout, stderr } = await typewerk(dir, 'types', '--check', ...args)
    assert.equal(status, 0, stdout + stderr)
    for (const tsc of Object.values(COMPILERS)) await assertCompiles(tsc, dir, '--noEmit', '--skipLibCheck')

    // Were the namespace untyped, a name could go unnoticed.
    writeFiles(dir, { [used]: null })
    await typewerk(dir, 'types', ...args)
    const without = await run(process.execPath, [TSC, '--noEmit', '--skipLibCheck'], { cwd: dir })
    assert.match(without.stdout, /error TS2339: Property '\w+' does not exist/)
  })
}
