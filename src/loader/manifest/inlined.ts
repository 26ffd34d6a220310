import { dirname } from 'node:path'
import { TypewerkError } from '../../errors.js'
import { packageOf } from '../../modules/project/package-json.js'
import { toPath } from '../../tree/paths.js'

export const BUNDLE_REMEDY =
  "add the plugin from 'typewerk/esbuild' or 'typewerk/vite', or run `typewerk manifest` and pass the loader { manifest }"

let inlined: boolean | undefined

/** A bundle that read its sources from disk would run a second copy of all that they import. */
export function checkNotInlined(root: string): void {
  inlined ??= isInlined()
  if (!inlined) return
  throw new TypewerkError(
    'TYPEWERK_MANIFEST_REQUIRED',
    `can't autoload ${root}: this is a bundle, and the loader has no manifest\n` +
      `  To bundle the files, ${BUNDLE_REMEDY}\n  To load them from disk, pass { manifest: false }`,
  )
}

/** A bundle that leaves Typewerk external looks like any other entry, except that nothing lies beside it. */
export function warnOfEmptyPackage(entry: string): void {
  process.emitWarning(`forPackage() found no files beside ${entry}. If that is a bundle, ${BUNDLE_REMEDY}.`, {
    code: 'TYPEWERK_EMPTY_PACKAGE',
  })
}

function isInlined(): boolean {
  // A bundle in CommonJS form has no `import.meta`.
  const url: string | undefined = import.meta.url
  if (!url) return true
  if (/[\\/]node_modules[\\/]typewerk[\\/]dist[\\/]/.test(url)) return false
  return packageOf(dirname(toPath(url)).replace(/[\\/]cjs$/, ''))?.name !== 'typewerk'
}
