// Shows what the program does with the disk, by wrapping the functions of `node:fs`.
import { resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { fs } from '../../base/builtins.js'
import { type PatchName, patch } from '../../node/patches.js'

export type FileCallKind = 'look' | 'read' | 'list' | 'list deep' | 'write' | 'open to write'

/** Hears of a call before it is made, with an absolute path or a descriptor. A result is called when the call ends. */
type Listener = (kind: FileCallKind, target: string | number) => (() => void) | undefined

/** Tells `listener` of each call of the patch's functions. Gives the function that ends this. */
export function watchFileCalls(patchName: PatchName, listener: Listener): () => void {
  // Node builds some of these functions on others, and the listener may call them too. Only the outer call counts.
  let isInside = false
  return patch(patchName, (proceed, args, _, name) => {
    if (isInside) return proceed()
    isInside = true
    try {
      const [kind, ...given] = describe(name.replace('Sync', ''), args)
      const enders = given.flatMap(targetOf).flatMap((target) => listener(kind, target) ?? [])
      return enders.length > 0 ? callThen(proceed, args, enders) : proceed()
    } finally {
      isInside = false
    }
  })
}

/** What a function does, and the arguments that say to which files. */
function describe(name: string, [first, second]: readonly unknown[]): [FileCallKind, ...unknown[]] {
  if (['access', 'exists', 'stat', 'lstat', 'readlink'].includes(name)) return ['look', first]
  if (['readFile', 'read'].includes(name)) return ['read', first]
  if (name === 'loadEnvFile') return ['read', first ?? '.env']
  if (['readdir', 'opendir'].includes(name)) return [Object(second).recursive ? 'list deep' : 'list', first]
  if (['copyFile', 'cp', 'symlink', 'link'].includes(name)) return ['write', second]
  if (name === 'open') return [isForWriting(second) ? 'open to write' : 'read', first]
  return name === 'rename' ? ['write', first, second] : ['write', first]
}

function isForWriting(flags: unknown): boolean {
  if (typeof flags === 'number') return (flags & (fs.constants.O_WRONLY | fs.constants.O_RDWR)) !== 0
  return typeof flags === 'string' && /[wa+]/.test(flags)
}

function targetOf(given: unknown): string | number | [] {
  if (typeof given === 'number') return given
  try {
    if (given instanceof URL) return fileURLToPath(given)
    return typeof given === 'string' || Buffer.isBuffer(given) ? resolve(String(given)) : []
  } catch {
    // Node will say what is wrong with it.
    return []
  }
}

/** Makes the call, and runs `enders` when it has ended, whether it is synchronous, calls back or gives a promise. */
function callThen(proceed: () => unknown, args: unknown[], enders: Array<() => void>): unknown {
  const end = () => {
    for (const ender of enders.splice(0)) ender()
  }
  const callback = args.at(-1)
  if (typeof callback === 'function') {
    args[args.length - 1] = (...results: unknown[]) => {
      end()
      return callback(...results)
    }
  }
  try {
    const result = proceed()
    if (result instanceof Promise) return result.finally(end)
    if (typeof callback !== 'function') end()
    return result
  } catch (error) {
    end()
    throw error
  }
}
