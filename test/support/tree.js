import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { isBuildFresh } from '../../.build/stamp.mjs'

export const CHECKOUT = dirname(dirname(import.meta.dirname))

// A file that an editor or `node --test` runs by itself has not been through test/run.js, which builds.
if (!process.env.TEST_BUILD_IS_FRESH && !isBuildFresh())
  throw new Error(
    'dist/ is older than the source\n  Run the file with `node test/run.js NAME`, or `npm run build` first',
  )

/** Writes files under `dir`. A path that ends in `/` is a directory, `null` deletes, and a plain object is JSON. */
export function writeFiles(dir, files) {
  for (const [name, content] of Object.entries(files)) {
    const path = join(dir, name)
    if (content === null) rmSync(path, { recursive: true })
    else if (name.endsWith('/')) mkdirSync(path, { recursive: true })
    else {
      mkdirSync(dirname(path), { recursive: true })
      writeFileSync(path, typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content))
    }
  }
}

/** A temporary ES package with these files. It goes when the test ends. */
export function writeTree(t, files = {}) {
  const dir = realpathSync(mkdtempSync(join(tmpdir(), 'typewerk-test-')))
  t.after(() => rmSync(dir, { recursive: true, force: true }))
  writeFiles(dir, { 'package.json': { type: 'module' }, ...files })
  return dir
}

/** As `writeTree`, for a child process: `typewerk` and the named dev dependencies can be imported there. */
export function writeProject(t, files, packages = []) {
  const dir = writeTree(t, files)
  link(dir, 'node_modules/typewerk', CHECKOUT)
  for (const name of packages) link(dir, `node_modules/${name}`, join(CHECKOUT, 'node_modules', name))
  return dir
}

export function link(dir, name, target) {
  mkdirSync(dirname(join(dir, name)), { recursive: true })
  symlinkSync(target, join(dir, name))
}
