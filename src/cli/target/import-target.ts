import Module from 'node:module'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { tryResolve } from '../../compile/project/resolve.js'
import { tsconfigOf } from '../../compile/project/tsconfig.js'
import { GENERATED_MARK, readGenerated } from '../../generate/generated-file.js'

const OWN_ENTRY = new URL('./index.js', import.meta.url)
const GENERATED = /\.gen(?:\.[cm]?[jt]s)?$/

/** Source text, because before `registerHooks` a hook runs in a thread of its own. It serves as either kind. */
const RESOLVE_HOOK = `
import { existsSync, readFileSync } from 'node:fs'
const EMPTY = { url: 'data:text/javascript,export default undefined', shortCircuit: true }
const unlessOurs = (found) => {
  const url = new URL(found.url)
  return !existsSync(url) || readFileSync(url, 'utf8').includes(${JSON.stringify(GENERATED_MARK)}) ? EMPTY : found
}
export function resolve(specifier, context, next) {
  if (specifier === 'typewerk') return { url: ${JSON.stringify(OWN_ENTRY.href)}, shortCircuit: true }
  if (!${GENERATED}.test(specifier)) return next(specifier, context)
  try {
    const found = next(specifier, context)
    return found.then ? found.then(unlessOurs, () => EMPTY) : unlessOurs(found)
  } catch {
    return EMPTY
  }
}`

/**
 * Prepares to run a module as `node --import tsx` would, with two differences. `typewerk` is the command's own copy,
 * whose registry shows the loaders. And a file that the command generates, which may be missing or stale, is empty.
 */
export async function targetImporter(file: string): Promise<(file: string) => Promise<unknown>> {
  const tsconfig = tsconfigOf(file)?.path
  if (tsconfig) process.env.TSX_TSCONFIG_PATH ??= tsconfig
  const typewerk = await import(OWN_ENTRY.href)
  const [commonJs, esModules] = await Promise.all([import('tsx/cjs/api'), import('tsx/esm/api')])
  commonJs.register()
  esModules.register()
  await redirectImports()
  redirectRequires(typewerk)
  return (path) => import(pathToFileURL(path).href)
}

async function redirectImports(): Promise<void> {
  const url = `data:text/javascript,${encodeURIComponent(RESOLVE_HOOK)}`
  const { registerHooks } = Module as { registerHooks?: (hooks: object) => void }
  if (registerHooks) registerHooks({ resolve: (await import(url)).resolve })
  else Module.register(url)
}

/** Left to itself, tsx's `require` would compile Typewerk into a second copy. */
function redirectRequires(typewerk: object): void {
  const internals = Module as unknown as { _load(request: string, parent?: Module, isMain?: boolean): unknown }
  const load = internals._load
  internals._load = function (request, parent, ...rest) {
    if (request === 'typewerk' || request === fileURLToPath(OWN_ENTRY)) return typewerk
    if (GENERATED.test(request) && parent?.filename && isOursOrMissing(request, parent.filename))
      return { __esModule: true, default: undefined }
    return load.call(this, request, parent, ...rest)
  }
}

function isOursOrMissing(specifier: string, importer: string): boolean {
  const file = tryResolve(specifier, importer, 'commonjs')
  return file === undefined || (readGenerated(file)?.includes(GENERATED_MARK) ?? true)
}
