// The compiler is a set of native addons, which may not load: node_modules may come from another system, say.
// To load them takes 20 ms, and a start from the cache needs none of them. So a success is noted in the cache.
import { fs } from '../base/builtins.js'
import { sha256 } from '../base/hash.js'
import { onDemand } from '../base/on-demand.js'
import { childPath } from '../base/paths.js'
import { nodeRequire } from '../node/require.js'
import { cacheDirectory } from './cache.js'

const PACKAGES = ['oxc-parser', 'oxc-transform', 'oxc-resolver'] as const

/** The name of the first package of the compiler that can't be loaded, if any. */
export function unloadableCompiler(): string | undefined {
  const note = pathOfNote()
  if (note !== undefined && isStillTrue(note)) return undefined
  for (const name of PACKAGES) {
    try {
      onDemand(name)
    } catch {
      return name
    }
  }
  const addons = Object.keys(nodeRequire.cache).filter((file) => file.endsWith('.node') && file.includes('@oxc-'))
  try {
    if (note !== undefined && addons.length > 0) fs.writeFileSync(note, JSON.stringify(addons.map(stamped)))
  } catch {
    // The note only saves time.
  }
  return undefined
}

/** One note for each installation of Typewerk and each way of starting Node, since a flag can forbid addons. */
function pathOfNote(): string | undefined {
  const directory = cacheDirectory()
  const start = [import.meta.url, process.execPath, process.execArgv, process.env.NODE_OPTIONS]
  return directory === undefined ? undefined : childPath(directory, `addons-${sha256(JSON.stringify(start))}`)
}

function stamped(file: string): [file: string, size: number, written: number] {
  const { size, mtimeMs } = fs.statSync(file)
  return [file, size, mtimeMs]
}

function isStillTrue(note: string): boolean {
  try {
    const text = fs.readFileSync(note, 'utf8')
    return text === JSON.stringify(JSON.parse(text).map(([file]: [string]) => stamped(file)))
  } catch {
    return false
  }
}
