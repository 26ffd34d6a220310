import { createRequire } from 'node:module'
import { isAbsolute } from 'node:path'
import { resolve } from '../../compile/project/resolve.js'
import { newCommonJsModule } from '../../node/common-js-loader.js'
import { nodeRequire } from '../../node/require.js'
import { program } from '../program.js'
import type { RunnerInstance, Services } from './instance.js'

/**
 * `module.parent` for a file that was read from the namespace, or whose parent a reload has dropped. Without a parent,
 * a file may take itself for the main module.
 */
let standInParent: NodeJS.Module | undefined

/** The `module` of an instance, with its `require`. `parent` is `null` where `import` loads the file. */
export function nodeModuleFor(
  instance: RunnerInstance,
  services: Services,
  parent?: NodeJS.Module | null,
): NodeJS.Module {
  const { file } = instance
  const module = newCommonJsModule(file)
  const isMain = file === program.entry && !process.mainModule
  if (isMain) process.mainModule = Object.assign(module, { id: '.' })
  const require = (specifier: string): unknown => services.require(specifier, instance, module)
  const resolveOwn = (specifier: string, options?: { paths?: string[] }): string => {
    const id = options ? undefined : resolve(specifier, file, 'commonjs').id
    return id !== undefined && isAbsolute(id) ? id : createRequire(file).resolve(specifier, options)
  }
  const paths = (specifier: string) => createRequire(file).resolve.paths(specifier)
  const { cache, extensions } = nodeRequire
  Object.assign(require, { resolve: Object.assign(resolveOwn, { paths }), main: process.mainModule, extensions, cache })

  // Held weakly, since a file may outlive the one that first required it.
  const weakParent = parent && new WeakRef(parent)
  return Object.defineProperties(module, {
    require: { value: require, writable: true, configurable: true },
    parent: {
      get: weakParent === null || isMain ? () => (isMain ? null : undefined) : parentGetter(weakParent),
      configurable: true,
    },
  })
}

function parentGetter(weakParent: WeakRef<NodeJS.Module> | undefined): () => NodeJS.Module {
  return () => {
    standInParent ??= newCommonJsModule(process.execPath)
    return weakParent?.deref() ?? standInParent
  }
}
