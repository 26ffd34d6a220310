import type { LoaderNames } from '../../autoload/loader/roles.js'
import { expectedExport, exportNames } from '../../autoload/namespace/expected-export.js'
import { scopesOn } from '../../autoload/namespace/holders.js'
import { missingExport } from '../../autoload/namespace/missing-export.js'
import type { Slot } from '../../autoload/namespace/model.js'
import { matchesLineage } from '../../autoload/tree/locate.js'
import { entryOf } from '../../autoload/tree/scan.js'
import { printable } from '../../base/text/terminal-text.js'
import { type NameNode, nameTreesOf } from '../../generate/name-tree.js'
import { isObject } from '../../node/loaded-module.js'
import { showProgress } from '../terminal.js'

export interface Failure {
  readonly node: NameNode
  readonly error: unknown
}

/** As an eager load, and in its order, but it goes on after a failure, also into the children of a name that failed. */
export function loadNames(core: LoaderNames): Failure[] {
  const failures: Failure[] = []
  for (const { holder, names } of nameTreesOf(core, () => {})) {
    const queue = [{ holder: holder as unknown, names }]
    for (const parent of queue) {
      for (const node of parent.names) {
        if (!isWanted(core, node)) continue
        showProgress(`Loading ${printable(node.label)}`)
        let value: unknown
        try {
          const slot = slotOn(parent.holder, core, node)
          if (slot) value = slot.readUnlessTypesOnly()
          else loadOrphan(core, node)
        } catch (error) {
          failures.push({ node, error })
        }
        queue.push({ holder: value, names: node.children })
      }
    }
  }
  return failures
}

function slotOn(holder: unknown, core: LoaderNames, { cname }: NameNode): Slot | undefined {
  const scopes = isObject(holder) ? scopesOn(holder) : []
  return scopes.find(({ owner }) => owner === core)?.slots.get(cname)
}

function isWanted(core: LoaderNames, node: NameNode): boolean {
  const entry = entryOf(node)
  const isEager = !matchesLineage(core.tree.notEager, entry) && !core.setupFiles.has(entry.realPath)
  return isEager || node.children.some((child) => isWanted(core, child))
}

/** Checks a file whose name can't be read, because the namespace that it belongs in failed to load. */
function loadOrphan(core: LoaderNames, node: NameNode): void {
  const { file, cname, asModule } = node
  if (!file) return
  const module = core.modules.load(file.realPath)
  if (asModule || file.isBarrel || expectedExport(module, cname, file.realPath)) return
  if (core.facts.isTypesOnly(file.realPath)) return
  throw missingExport(core.tree, file, node, exportNames(module))
}
