import { join, resolve } from 'node:path'
import { disk } from '../../base/disk/file-system.js'
import { SOURCE_EXTENSION } from '../../base/extensions.js'
import { stringValue } from '../../compile/syntax/walk.js'
import { fieldsIn, stringsIn, wordsIn } from '../../generate/source/own-package.js'
import { callsMethod, nodesIn, textOf } from '../../generate/source/syntax.js'
import { packageOf } from '../../node/package-json.js'
import { UsageError } from '../command.js'
import { importedFrom, sourceAt } from '../project/files.js'

const CONVENTIONAL = ['src/app.js', 'src/index.js', 'src/main.js', 'src/server.js', 'app.js', 'index.js', 'main.js']
const HOW_TO_NAME =
  'Pass a directory or the module that calls setup(), or name it in package.json: "typewerk": "src/app.ts"'

/** The real path of TARGET, or of the one that package.json leads to. */
export function findTarget(given: string | undefined): string {
  if (given !== undefined) return existing(resolve(given))
  const directory = packageOf(process.cwd())?.directory
  if (directory === undefined) throw new UsageError(`there is no TARGET, and no package.json\n  ${HOW_TO_NAME}`)
  const file = join(directory, 'package.json')
  const fields = fieldsIn(directory)
  if (typeof fields.typewerk === 'string') return existing(resolve(directory, fields.typewerk))
  if (fields.typewerk !== undefined) throw new UsageError(`"typewerk" in ${file} must be a path\n  ${HOW_TO_NAME}`)
  const found = setupModuleFrom(entriesOf(fields, directory))
  if (found) return found
  throw new UsageError(`there is no TARGET, and ${file} leads to no module that sets up a loader\n  ${HOW_TO_NAME}`)
}

function existing(path: string): string {
  const kind = disk.kindOf(path)
  if (!kind) throw new UsageError(`${path} does not exist\n  ${HOW_TO_NAME}`)
  if (kind === 'file' && !SOURCE_EXTENSION.test(path))
    throw new UsageError(`${path} is neither a directory nor a module\n  ${HOW_TO_NAME}`)
  return disk.realPath(path)
}

/** The files that package.json names as entries, then the usual ones that exist. Each is a source, not its build. */
function entriesOf(fields: Record<string, unknown>, directory: string): string[] {
  const { source, exports, main, bin, scripts } = fields
  const { dev, start } = (scripts ?? {}) as Record<string, unknown>
  return [...stringsIn([source, exports, main, bin]), ...wordsIn([dev, start]), ...CONVENTIONAL].flatMap(
    (path) => sourceAt(path, directory) ?? [],
  )
}

/** The setup module is a better target than a server that imports it: running it starts nothing. */
function setupModuleFrom(entries: readonly string[]): string | undefined {
  for (const entry of entries) {
    const files = [...importedFrom([entry])]
    const setups = files.filter((file) => callsMethod(file, 'setup') && textOf(file).toLowerCase().includes('loader'))
    const importsUs = (file: string) => nodesIn(file, 'typewerk').some((node) => stringValue(node) === 'typewerk')
    if (setups.length > 0 && files.some(importsUs)) return setups.length === 1 ? setups[0] : entry
  }
  return undefined
}
