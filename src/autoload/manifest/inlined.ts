import { basename } from 'node:path'
import { TypewerkError } from '../../base/errors.js'

export const BUNDLE_REMEDY =
  "add the plugin from 'typewerk/esbuild' or 'typewerk/vite', or run `typewerk manifest` and pass the loader { manifest }"

/** The name of the file that .build/build.mjs puts this code in. Under any other name, a bundler has taken it in. */
const RUNTIME_FILE = 'typewerk-runtime.js'

/** Refuses a root in a bundle with no manifest. Files from disk would load a second copy of every bundled package. */
export function checkNotInlined(root: string): void {
  if (!isInlined()) return
  throw new TypewerkError(
    'TYPEWERK_MANIFEST_REQUIRED',
    `can't autoload ${root}: this is a bundle, and the loader has no manifest\n` +
      `  To bundle the files, ${BUNDLE_REMEDY}\n  To load them from disk, pass { manifest: false }`,
  )
}

/** Whether a file is named as bundlers name the code that entries share: with a hash. */
export function isChunk(path: string): boolean {
  return /-(?=.*[A-Z\d])[\w-]{8}\.[cm]?js$/.test(basename(path))
}

/** A bundle that leaves Typewerk external looks like any other entry, except that nothing lies beside it. */
export function warnOfEmptyPackage(entry: string): void {
  process.emitWarning(`forPackage() found no files beside ${entry}. If that is a bundle, ${BUNDLE_REMEDY}.`, {
    code: 'TYPEWERK_EMPTY_PACKAGE',
  })
}

/** It goes by the name alone, because a process that has dropped its privileges may be unable to read its own files. */
function isInlined(): boolean {
  // A bundle in CommonJS form has no `import.meta`.
  const url: string | undefined = import.meta.url
  return !url || basename(url.split('?')[0] as string) !== RUNTIME_FILE
}
