import { judgeByLink } from '../../base/extensions.js'
import { forwardExports, isObject } from '../../node/loaded-module.js'
import type { FileEntry } from '../tree/entry.js'
import { matchesLineage } from '../tree/locate.js'
import { expectedExport, exportNames } from './expected-export.js'
import { lacking, missingExport } from './missing-export.js'
import type { Slot } from './model.js'
import { createNamespace, targetOf } from './namespace-object.js'

/** What a pending name stands for: its file's export, or a new namespace for its directories. */
export function valueFor(slot: Slot): unknown {
  const { file } = slot.definition
  const { log } = slot.scope.owner
  const value = file ? valueFromFile(slot, file) : namespaceFor(slot)
  log(() => `${slot.label} is ${file ? 'loaded from file' : 'created as a namespace for directory'} ${slot.path}`)
  return value
}

function namespaceFor({ label, key, scope }: Slot): object {
  return createNamespace(label, scope.owner.group !== undefined, key)
}

function valueFromFile(slot: Slot, file: FileEntry): unknown {
  const { tree, modules, facts, group, log } = slot.scope.owner
  judgeByLink(file.path, file.realPath)
  group?.noteLink(file.path, file.realPath)
  if (slot.lacked) modules.forgetIfEdited?.(file.realPath)
  slot.lacked = undefined
  const module = modules.load(file.realPath)
  if (matchesLineage(tree.wholeModules, file)) {
    return slot.definition.feeds.length > 0 ? withRoomForChildren(slot, module.exports) : module.exports
  }
  const found = expectedExport(module, slot.cname, file.realPath)
  if (found) return found.value
  const isTypesOnly = facts.isTypesOnly(file.realPath)
  if (isTypesOnly && slot.definition.feeds.length > 0) return namespaceFor(slot)
  slot.lacked = isTypesOnly ? 'code' : 'export'
  log(() => `file ${file.path} ${isTypesOnly ? 'has only types' : `does not export ${slot.cname}`}`)
  if (isTypesOnly) throw lacking(file, slot, 'It exports nothing, or only types', 'Export it, or use it only as a type')
  throw missingExport(tree, file, slot, exportNames(module))
}

/** A file under `asModule` may have a directory too. A module's namespace object is sealed, so the exports are copied. */
function withRoomForChildren(slot: Slot, exports: unknown): object {
  const namespace = namespaceFor(slot)
  const target = targetOf(namespace)
  forwardExports(target, exports)
  if (isObject(exports) && 'default' in exports) {
    Object.defineProperty(target, 'default', { enumerable: true, get: () => exports.default })
  }
  return namespace
}
