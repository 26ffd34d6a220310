// Shows what the program does with the disk, by wrapping the functions of `node:fs`.
import { resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { fs } from '../../base/builtins.js'
import { patch } from '../../node/patches.js'

export interface FileCall {
  readonly kind: 'look' | 'read' | 'list' | 'list deep' | 'write' | 'open to write'
  /** An absolute path, or a descriptor. */
  readonly target: string | number
}

/** Hears of a call before it is made. What it gives is called when that call has ended. */
export type FileCallListener = (call: FileCall) => (() => void) | undefined

export const fileCallListeners = new Set<FileCallListener>()

const LOOKING = ['access', 'exists', 'stat', 'lstat', 'readlink']
const READING = ['readFile', 'read']
const LISTING = ['readdir', 'opendir']
const WRITING = ['writeFile', 'appendFile', 'truncate', 'unlink', 'rm', 'rmdir', 'mkdir', 'mkdtemp', 'utimes', 'chmod']
const WRITING_THE_SECOND = ['copyFile', 'cp', 'symlink', 'link']

type Describe = (args: readonly unknown[]) => Array<readonly [FileCall['kind'], unknown]>

const each = (names: readonly string[], describe: Describe) => names.map((name) => [name, describe] as const)

const FUNCTIONS = [
  ...each(LOOKING, ([path]) => [['look', path]]),
  ...each(READING, ([path]) => [['read', path]]),
  ...each(LISTING, ([path, options]) => [[Object(options).recursive ? 'list deep' : 'list', path]]),
  ...each([...WRITING, 'write'], ([path]) => [['write', path]]),
  ...each(WRITING_THE_SECOND, ([, path]) => [['write', path]]),
  ...each(['rename'], (paths) => paths.slice(0, 2).map((path) => ['write', path])),
  ...each(['open'], ([path, flags]) => [[isForWriting(flags) ? 'open to write' : 'read', path]]),
]

function isForWriting(flags: unknown): boolean {
  if (typeof flags === 'number') return (flags & (fs.constants.O_WRONLY | fs.constants.O_RDWR)) !== 0
  return typeof flags === 'string' && /[wa+]/.test(flags)
}

/** Node builds some of these functions on others, and a listener may call them too. */
let isInside = false

/** Keeps what Typewerk itself does with the disk from being taken for the program's. */
export function unheard<T>(work: () => T): T {
  const was = isInside
  isInside = true
  try {
    return work()
  } finally {
    isInside = was
  }
}

export function wrapFileCalls(patchName: 'fileCalls' | 'spareFileCalls'): void {
  const descriptions = new Map(FUNCTIONS)
  patch(patchName, (proceed, args, _, name) => {
    const describe = descriptions.get(name.replace('Sync', '')) as Describe
    return isInside ? proceed() : unheard(() => announce(describe(args), proceed, args))
  })
}

function announce(calls: ReturnType<Describe>, proceed: () => unknown, args: unknown[]): unknown {
  const enders = calls.flatMap(([kind, given]) => {
    const target = targetOf(given)
    return target === undefined ? [] : [...fileCallListeners].flatMap((listener) => listener({ kind, target }) ?? [])
  })
  if (enders.length === 0) return proceed()
  const end = () => {
    for (const ender of enders.splice(0)) unheard(ender)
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

function targetOf(given: unknown): string | number | undefined {
  if (typeof given === 'number') return given
  try {
    if (given instanceof URL) return fileURLToPath(given)
    return typeof given === 'string' || Buffer.isBuffer(given) ? resolve(String(given)) : undefined
  } catch {
    // Node will say what is wrong with it.
    return undefined
  }
}
