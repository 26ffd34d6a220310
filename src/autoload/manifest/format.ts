import { dirname, resolve, sep } from 'node:path'
import { callerFile } from '../../base/call-stack.js'
import { TypewerkError } from '../../base/errors.js'
import { compiledTwin, isTypeScript } from '../../base/extensions.js'
import { childPath } from '../../base/paths.js'
import { isObject } from '../../node/loaded-module.js'

/** The default export of the module that `typewerk manifest` writes. */
export interface Manifest {
  readonly format: number
  readonly [field: string]: unknown
}

/**
 * Users commit manifests and publish them in libraries, so every later release must read this format as it stands.
 * Paths are relative to the manifest's directory, with forward slashes.
 */
export interface ManifestV1 {
  readonly format: 1
  /** Whether the manifest was written as TypeScript. If it runs as JavaScript, its files have been compiled too. */
  readonly typescript: boolean
  /** Calls `probe`, which finds the manifest's file on the stack. Neither `import.meta` nor `__filename` always exists. */
  locate(probe: () => void): void
  /** Never called. Its text requires the manifest's own file. Only a bundler rewrites that, which is how we detect one. */
  self(): unknown
  readonly roots: readonly ManifestRoot[]
  readonly files: Readonly<Record<string, () => unknown>>
  readonly asyncFiles: Readonly<Record<string, { readonly awaits: readonly string[]; load(): Promise<unknown> }>>
}

export interface ManifestRoot {
  readonly path: string
  /** The name of its loader. */
  readonly loader: string
  /** The dotted name it was pushed with. */
  readonly namespace?: string
  /** Only for the root that `forPackage` pushed: the loader's tag. */
  readonly package?: string
  /** It holds the manifest or the module that pushes it, so in a bundle it may go by any name. */
  readonly holdsSetup?: boolean
  /** The files in it that call `setup`. */
  readonly setupFiles?: readonly string[]
  /** The files in it of which nothing is left after tsc. */
  readonly typesOnly?: readonly string[]
  /** What its files import, at any remove. It is there only where `onLoad` is used. */
  readonly imports?: Readonly<Record<string, readonly string[]>>
  /** For each file under `asBarrel`, the exports that give names. */
  readonly barrels?: Readonly<Record<string, readonly string[]>>
  /** Those of them that may be assigned to later. */
  readonly variables?: Readonly<Record<string, readonly string[]>>
  /** What absolute patterns matched. In a bundle they may point elsewhere. */
  readonly matches?: Partial<Record<PatternSet, readonly string[]>>
}

export const PATTERN_SETS = ['ignored', 'collapsed', 'notEager', 'wholeModules', 'barrels'] as const
export type PatternSet = (typeof PATTERN_SETS)[number]

export interface OpenManifest extends ManifestV1 {
  /** The file that the manifest runs in: its own, or a bundle. */
  readonly file: string
  readonly bundled: boolean
  /** Runs before a file is loaded in a bundle. Only `typewerk build` gives one. */
  prepare?(key: string): void
  /** In a bundle, paths lie under the bundle's file, where nothing on disk can be mistaken for them. */
  pathOf(key: string): string
}

const opened = new WeakMap<object, OpenManifest>()

export function openManifest(given: unknown): OpenManifest | undefined {
  if (given === undefined || given === false) return undefined
  // `require` and Node's import of compiled CommonJS give the module, not its default export.
  const manifest = isObject(given) && 'default' in given ? given.default : given
  checkFormat(manifest)
  const open = opened.get(manifest) ?? place(manifest)
  opened.set(manifest, open)
  return open
}

function checkFormat(manifest: unknown): asserts manifest is ManifestV1 {
  const { format, locate, roots, files, asyncFiles } = isObject(manifest) ? manifest : ({} as Record<string, unknown>)
  if (format === 1 && typeof locate === 'function' && Array.isArray(roots) && isObject(files) && isObject(asyncFiles))
    return
  throw new TypewerkError(
    'TYPEWERK_INVALID_MANIFEST',
    typeof format === 'number' && format !== 1
      ? `the manifest has format ${format}, but this release of Typewerk reads format 1\n` +
          '  Upgrade Typewerk, or write the manifest again with `typewerk manifest`'
      : 'the manifest option is not a manifest\n  Pass the default export of the file that `typewerk manifest` writes',
  )
}

function place(manifest: ManifestV1): OpenManifest {
  let file = process.execPath
  manifest.locate(function probe() {
    file = callerFile(probe) ?? file
  })
  const bundled = !/\brequire\(\s*['"`]\.\//.test(String(manifest.self))
  const compiled = !bundled && manifest.typescript && !isTypeScript(file)
  const base = bundled ? file : dirname(file)
  return { ...manifest, file, bundled, pathOf: (path) => pathBelow(base, compiled ? compiledTwin(path) : path) }
}

/** As `resolve`, which takes several milliseconds for a thousand keys. Nearly all keys need no normalizing. */
function pathBelow(base: string, key: string): string {
  return /(?:^|\/)(?:[./]|$)|[:\\]/.test(key) ? resolve(base, key) : childPath(base, key.replaceAll('/', sep))
}
