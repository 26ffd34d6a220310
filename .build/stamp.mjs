// Tells whether dist/ was built from the source as it is now.
import { createHash } from 'node:crypto'
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'

const CHECKOUT = dirname(import.meta.dirname)
/** package.json leaves this file out of the published package. */
const STAMP = join(CHECKOUT, 'dist/.stamp')

export function hashOfSource() {
  const filesIn = (directory) =>
    readdirSync(join(CHECKOUT, directory), { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map((entry) => join(entry.parentPath, entry.name))
  const settings = ['package.json', 'tsconfig.json'].map((name) => join(CHECKOUT, name))
  const hash = createHash('sha256')
  for (const file of [...settings, ...filesIn('src'), ...filesIn('.build')].sort())
    hash.update(`${file.slice(CHECKOUT.length)}\0`).update(readFileSync(file))
  return hash.digest('hex')
}

/** `hash` is taken before the build, so that a save during the build makes the next run build again. */
export function writeStamp(hash) {
  writeFileSync(STAMP, hash)
}

export function isBuildFresh() {
  return existsSync(STAMP) && readFileSync(STAMP, 'utf8') === hashOfSource()
}
