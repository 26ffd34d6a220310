import { sep } from 'node:path'
import { environmentLogger } from '../../autoload/loader/logger.js'
import { fs } from '../../base/builtins.js'
import { printable } from '../../base/text/terminal-text.js'

const isOn = environmentLogger() !== undefined
const { writeSync } = fs

/** With `DEBUG=typewerk`, tells what becomes of each package. It uses no stream, which would pass for an act. */
export function debug(file: string, message: string): void {
  if (isOn) writeSync(2, `typewerk@spare: ${printable(file.split(`node_modules${sep}`).at(-1) ?? '')} ${message}\n`)
}
