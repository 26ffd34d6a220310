import { createRequire } from 'node:module'
import { fs } from '../base/builtins.js'

const KNOWN = "Typewerk's plugin works with Vitest 3.2, 4 and 5"

/** The plugin uses private parts of Vitest, so it refuses a release that it has not been tested with. */
export function checkVersion(version: string): void {
  const [major, minor] = version.split('.')
  if (major === '4' || major === '5' || (major === '3' && minor === '2')) return
  throw new Error(`${KNOWN}, but this is ${version}\n  Install one of those, or a Typewerk that knows this one`)
}

/** Before 3.1, Vitest has no hook in which it tells a plugin its version. */
export function checkInstalledVersion(): void {
  let version: string
  try {
    version = createRequire(fs.realpathSync(process.argv[1] ?? ''))('vitest/package.json').version
  } catch {
    // Something else has started Vitest. One that has the hook is checked there.
    return
  }
  if (Number.parseInt(version, 10) <= 3) checkVersion(version)
}

/** Throws unless `root` has something at each of the dotted paths. */
export function checkInternals(version: string, root: unknown, paths: readonly string[]): void {
  const missing = paths.find((path) => path.split('.').reduce((at, key) => Object(at)[key], root) === undefined)
  if (missing === undefined) return
  throw new Error(
    `${KNOWN}, but this ${version} lacks ${missing}, which the plugin needs\n` +
      '  Leave experimental.viteModuleRunner on if you have set it. Otherwise update Typewerk, or go back to an earlier Vitest',
  )
}
