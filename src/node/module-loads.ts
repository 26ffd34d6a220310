// The undocumented steps of a `require`, at which `typewerk dev` looks on. test/dev/node-facts.test.js pins them.
import Module from 'node:module'
import { commonJsLoader, interceptRequire, newCommonJsModule } from './common-js-loader.js'
import { type PatchName, patch } from './patches.js'
import { nodeRequire } from './require.js'

/** Names what this Node lacks for this file, beyond what `missingInternal` checks. */
export function missingLoadInternal(): string | undefined {
  return typeof commonJsLoader.prototype.load === 'function' ? undefined : 'Module.prototype.load'
}

/** Calls `intercept` in place of the evaluation of each required file. Gives the function that ends this. */
export function interceptLoad(name: PatchName, intercept: (module: Module, file: string, load: () => void) => void) {
  return patch(name, (load, [file], module) => intercept(module, file, load))
}

/** The same for the later step at which Node has the file's text. */
export function interceptCompile(intercept: (source: string, isEsModule: boolean, run: () => unknown) => unknown) {
  return patch('spareCompiles', (run, [source, , format]) => intercept(source, format === 'module', run))
}

/** Gives a function that tells whether a tool has since replaced one of the functions behind `require`. */
export function watchRequireHooks(): () => boolean {
  const hooks = () => {
    const { _load, _resolveFilename, prototype } = commonJsLoader
    const { load, _compile } = prototype
    return [_load, _resolveFilename, load, _compile, Module.prototype.require, nodeRequire.extensions['.js']]
  }
  const before = hooks()
  return () => hooks().some((hook, index) => hook !== before[index])
}

/**
 * Requires a file on behalf of `parent`, and gives each module and text that Node evaluated for it. `onEarlier` gets the
 * exports of each built-in module or package that was there before, as the file is about to get them.
 */
export function requireAndCollect(file: string, parent: string | undefined, onEarlier: (exports: unknown) => void) {
  const modules = new Map<string, Module>()
  const sources = new Map<string, string>()
  const removers = [
    interceptLoad('spareLoads', (module, loaded, load) => {
      modules.set(loaded, module)
      load()
    }),
    patch('spareCompiles', (proceed, [source, compiled]) => {
      sources.set(compiled, source)
      return proceed()
    }),
    interceptRequire('spareRequires', ({ request, resolve, proceed }) => {
      const required = request.startsWith('.') ? undefined : resolve()
      if (required !== undefined && !modules.has(required)) onEarlier(nodeRequire.cache[required]?.exports)
      return proceed()
    }),
    patch('spareRequires', (proceed, [request, requirer]) => {
      if (Module.isBuiltin(request)) onEarlier(process.getBuiltinModule(request))
      return requirer ? withoutShortcut(requirer, proceed) : proceed()
    }),
  ]
  try {
    commonJsLoader._load(file, parent === undefined ? undefined : newCommonJsModule(parent))
    return { modules, sources }
  } finally {
    for (const remove of removers) remove()
  }
}

/**
 * Node remembers by the parent's `path` which file a request led to. If the same request comes again after the module
 * has left the cache, and an `import` has linked it meanwhile, Node gives that module's empty exports without running it.
 */
function withoutShortcut(parent: Module, require: () => unknown): unknown {
  const { path } = parent
  parent.path = `${path}/.`
  try {
    return require()
  } finally {
    parent.path = path
  }
}
