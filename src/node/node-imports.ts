import { isAbsolute, resolve } from 'node:path'
import { isInJest } from '../base/builtins.js'
import { probe } from './bridge.js'
import { otherRuntime } from './other-runtimes.js'
import { nodeRequire } from './require.js'

/** The files that Node has loaded for a file that it ran, if it has a record of them. That spares production a parser. */
export function importsInNode(file: string): string[] | undefined {
  if (otherRuntime || isInJest()) return undefined
  const requests = probe(file)?.wrap?.getModuleRequests?.()
  const imported = (requests ?? []).flatMap(({ specifier }) => {
    try {
      // Node remembers where an absolute path has led, whoever asks.
      if (specifier.startsWith('.')) return nodeRequire.resolve(resolve(file, '..', decodeURI(specifier)))
      // webpack would warn of this call if it saw `createRequire` imported.
      return process.getBuiltinModule('node:module').createRequire(file).resolve(specifier)
    } catch {
      // A package for `import` alone, which holds none of the project's files.
      return []
    }
  })
  const required = nodeRequire.cache[file]?.children.map(({ filename }) => filename)
  return requests || required ? [...imported, ...(required ?? [])].filter(isAbsolute) : undefined
}
