import { judgeByLink } from '../../base/extensions.js'
import { isObject, type LoadedModule } from '../../node/loaded-module.js'
import { type Giver, twoGivers } from '../tree/barrels.js'
import type { FileEntry } from '../tree/entry.js'
import { barrelExport, expectedExport, exportNames } from './expected-export.js'
import { lacking, missingExport, onlyTypes } from './missing-export.js'
import type { Box, Slot } from './model.js'
import { createNamespace, targetOf } from './namespace-object.js'

/** What a pending name stands for: its file's export, or a new namespace for its directories. */
export function valueFor(slot: Slot): Box {
  const { file, exported, rivals, isVariable, feeds } = slot.definition
  const { log, tree } = slot.scope.owner
  const box = file ? valueFromFile(slot, { file, exported }) : { value: namespaceFor(slot) }
  const other = rivals.find((rival) => !Object.is(valueFromFile(slot, rival).value, box.value))
  if (file && other) throw twoGivers(tree, slot.cname, file, other.file)
  log(() => `${slot.label} is ${file ? 'loaded from file' : 'created as a namespace for directory'} ${slot.path}`)
  // Children are put on one value, so a name that has them keeps that one.
  return isVariable && feeds.length === 0 ? box : { value: box.value }
}

function namespaceFor({ label, key, scope: { owner } }: Slot): object {
  return createNamespace(label, { reloads: owner.group !== undefined, strict: owner.strict, key })
}

function valueFromFile(slot: Slot, { file, exported }: Giver): Box {
  const { tree, facts, log } = slot.scope.owner
  const module = loadModule(slot, file)
  if (tree.givesWholeModule(file))
    return { value: slot.definition.feeds.length > 0 ? viewOfModule(slot, module.exports) : module.exports }
  const found =
    exported === undefined ? expectedExport(module, slot.cname, file.realPath) : barrelExport(module, exported)
  if (found) return found
  const isTypesOnly = facts.isTypesOnly(file.realPath)
  if (isTypesOnly && slot.definition.feeds.length > 0) return { value: namespaceFor(slot) }
  slot.lacked = isTypesOnly ? 'code' : 'export'
  log(() => `file ${file.path} ${isTypesOnly ? 'has only types' : `does not export ${slot.cname}`}`)
  if (isTypesOnly) throw onlyTypes(file, slot)
  if (file.isBarrel) throw lacking(file, slot, 'It had that export when its names were read', STALE_NAMES)
  throw missingExport(tree, file, slot, exportNames(module))
}

const STALE_NAMES = 'Reload or restart, write the manifest again if there is one, or add the export to its mock'

function loadModule(slot: Slot, file: FileEntry): LoadedModule {
  const { modules, group } = slot.scope.owner
  judgeByLink(file.path, file.realPath)
  group?.noteLink(file.path, file.realPath)
  if (slot.lacked) modules.forgetIfEdited?.(file.realPath)
  slot.lacked = undefined
  return modules.load(file.realPath)
}

/**
 * A namespace of ours that shows a whole module, since the module's own is sealed. A file under `asModule` needs one to
 * hold the names of its directory, or while one of its members has a stub.
 */
export function viewOfModule(slot: Slot, exports: unknown): object {
  const { cpath, scope } = slot
  const { owner } = scope
  const namespace = namespaceFor(slot)
  if (!isObject(exports)) return namespace
  for (const name of Object.keys(exports).filter((each) => each !== '__esModule')) {
    const member = `${cpath}.${name}`
    const get = () => (owner.stubs.at(member) ?? { value: exports[name] }).value
    Object.defineProperty(targetOf(namespace), name, { enumerable: true, configurable: true, get })
  }
  return namespace
}
