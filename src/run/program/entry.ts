import { isAbsolute, resolve as resolvePath } from 'node:path'
import { disk } from '../../base/disk/file-system.js'
import { warnOfBuildPlugins } from '../../compile/project/build-plugins.js'
import { type Resolution, resolve } from '../../compile/project/resolve.js'
import { commonJsLoader } from '../../node/common-js-loader.js'
import { hasFlag } from '../../node/hook-thread.js'
import { patch } from '../../node/patches.js'
import { program } from '../program.js'

/** The file that a path on a command line means. `job.js` may be `job.ts`, as in code that is written for tsc. */
export function findEntry(given: string): Resolution | undefined {
  const path = resolvePath(given)
  if (disk.kindOf(path) === 'file') return { id: disk.realPath(path), path }
  try {
    return resolve(path, path, 'commonjs')
  } catch {
    return undefined
  }
}

/** Keeps `program.entry` right, whether Node has yet to start the main module (`--require`) or is at it (`--import`). */
export function followEntry(): void {
  patch('mainModule', (proceed, args) => {
    const entry = adopt(args[0] ?? process.argv[1])
    // Node doesn't know that this extension, like .cjs, outranks the package's type.
    // With one of these flags it imports even a CommonJS entry, after the modules that they name.
    if (entry?.endsWith('.cts') && !hasFlag('import', 'loader', 'experimental-loader'))
      return void commonJsLoader._load(entry, null, true)
    args[0] = entry
    return proceed()
  })
  const given = process.argv[1]
  if (given !== undefined && isAbsolute(given)) adopt(given)
}

function adopt(given: string | undefined): string | undefined {
  const found = given === undefined ? undefined : findEntry(given)
  program.entry = found?.id
  // An old Node compiles an ES entry in the hook thread, and a short program may end before that thread's warning comes.
  if (found) warnOfBuildPlugins(found.id)
  if (found && process.argv[1] === given) process.argv[1] = found.path
  return found?.path ?? given
}
