import { isInJest, vm } from './builtins.js'
import { codeOf, TypewerkError } from './errors.js'

interface Packages {
  '@jridgewell/sourcemap-codec': typeof import('@jridgewell/sourcemap-codec')
  'cjs-module-lexer': typeof import('cjs-module-lexer')
  'es-module-lexer': typeof import('es-module-lexer')
  'oxc-parser': typeof import('oxc-parser')
  'oxc-resolver': typeof import('oxc-resolver')
  'oxc-transform': typeof import('oxc-transform')
  [helper: `@oxc-project/runtime/helpers/${string}`]: (...args: unknown[]) => unknown
  'change-case': Pick<typeof import('change-case'), 'split'>
  chokidar: typeof import('chokidar')
  'get-tsconfig': typeof import('get-tsconfig')
  picomatch: typeof import('picomatch')
  'resolve-pkg-maps': typeof import('resolve-pkg-maps')
  'shell-quote': typeof import('shell-quote')
  'strip-json-comments': typeof import('strip-json-comments')
}

// webpack would replace a `createRequire` that it saw imported.
const createRequire = (from: string) => process.getBuiltinModule('node:module').createRequire(from)

const loaded: Partial<Packages> = {}

/** Loads a dependency at its first use. A bundler can't see through this call, which keeps them out of bundles. */
export function onDemand<Name extends keyof Packages>(name: Name): Packages[Name] {
  loaded[name] ??= bundled(name) ?? installed(name)
  return loaded[name] as Packages[Name]
}

/** Names are split and globs are matched in production too, so those two packages belong in a bundle. */
function bundled(name: string): unknown {
  try {
    if (name === 'picomatch') return require('picomatch')
    if (name === 'change-case') return require('change-case')
  } catch {
    // This is no bundle, but an ES module, which has no `require`.
  }
  return undefined
}

function installed(name: string) {
  // Jest's `require` can't take an ES module, and Node's own is outside its sandbox.
  const host: NodeJS.Process = isInJest() ? vm.runInThisContext('process') : process
  const path = pathOfDependency(name)
  try {
    return host.getBuiltinModule('node:module').createRequire(process.execPath)(path)
  } catch (cause) {
    if (!name.startsWith('oxc-')) throw cause
    throw new TypewerkError(
      'TYPEWERK_MISSING_DEPENDENCY',
      `Typewerk needs ${name} here, but its native addon can't be loaded\n` +
        '  Install your packages again on this system, with their optional dependencies',
      { cause },
    )
  }
}

export function pathOfDependency(name: string): string {
  try {
    return createRequire(import.meta.url || (process.argv[1] ?? process.execPath)).resolve(name)
  } catch (cause) {
    if (codeOf(cause) !== 'MODULE_NOT_FOUND') throw cause
    throw new TypewerkError(
      'TYPEWERK_MISSING_DEPENDENCY',
      `Typewerk needs ${name} here, but can't find it\n` +
        '  Install Typewerk again. A bundle leaves the package out: there, use a manifest or keep typewerk external',
      { cause },
    )
  }
}
