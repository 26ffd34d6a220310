import { sep } from 'node:path'
import { environmentLogger } from '../../autoload/loader/logger.js'
import { fs } from '../../base/builtins.js'
import { printable } from '../../base/text/terminal-text.js'

const NODE_MODULES = `${sep}node_modules${sep}`
const IS_DEBUGGING = environmentLogger() !== undefined
const { writeSync } = fs

/** The directory of the installed package that holds a file. */
export function packageOfFile(file: string): string | undefined {
  const start = file.lastIndexOf(NODE_MODULES) + NODE_MODULES.length
  if (start < NODE_MODULES.length) return undefined
  const end = file.indexOf(sep, file[start] === '@' ? file.indexOf(sep, start) + 1 : start)
  return end === -1 ? file : file.slice(0, end)
}

/** With `DEBUG=typewerk`, tells what becomes of a package. A write to `process.stderr` would count as a side effect. */
export function debug(file: string, message: string): void {
  if (IS_DEBUGGING) writeSync(2, `typewerk@spare: ${shortName(file)} ${printable(message)}\n`)
}

/** The part of a path from the name of its package on. */
export function shortName(path: string): string {
  return printable(path.split(NODE_MODULES).at(-1) ?? '')
}

/**
 * The packages whose exports the program has got hold of, and so may have configured. Nothing would show a call such
 * as `logger.setLevel()`, so a package that requires one of these later can't be loaded ahead.
 */
export class ExposedPackages {
  readonly #exposed = new Set<string | undefined>()
  readonly #empty = new Set<string | undefined>()

  add(file: string): void {
    this.#exposed.add(packageOfFile(file))
  }

  /** A package that exports nothing, such as a polyfill, gives nothing to configure it with. */
  markEmpty(file: string): void {
    this.#empty.add(packageOfFile(file))
  }

  has(directory: string): boolean {
    return this.#exposed.has(directory) && !this.#empty.has(directory)
  }
}
