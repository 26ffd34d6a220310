import { callerFiles } from '../../base/call-stack.js'
import { NameError } from '../../base/errors.js'
import { exportNames } from '../namespace/expected-export.js'
import { unknownName } from '../namespace/unknown-name.js'
import { parseCpath } from '../naming/cpath.js'
import { filesLoading } from '../tracking/evaluation.js'
import { locate } from '../tree/locate.js'
import { definitionAt, slotAt } from './lookup.js'
import type { Restore } from './restore.js'
import type { LoaderNames } from './roles.js'

/** `loaders` are all those of the process. */
export function stub(core: LoaderNames, given: string, value: unknown, loaders: Iterable<LoaderNames>): Restore {
  const cnames = parseCpath(given)
  const cpath = cnames.join('.')
  const changed = nameBehind(core, cnames)
  const install = () => {
    const slot = slotAt(core, changed)
    if (slot?.role === 'owned') slot.install()
  }
  // A file that is running already, as the test itself may be, makes the stub and doesn't merely meet it.
  const makers = new Set(unfinishedFiles(loaders))
  const keepers = new Set<string>()
  const remove = core.stubs.add(cpath, {
    get value() {
      const reader = unfinishedFiles(loaders).find((file) => !makers.has(file))
      if (reader !== undefined) keepers.add(reader)
      return value
    },
  })
  install()

  const restore = () => {
    remove()
    install()
    for (const file of keepers) warnOfKeeper(file, `${core.name}.${cpath}`)
    keepers.clear()
  }
  return Object.assign(restore, { [Symbol.dispose]: restore })
}

/** The name whose property a stub changes: its own, or for a member of a whole module that of the module. */
function nameBehind(core: LoaderNames, cnames: readonly string[]): readonly string[] {
  const found = definitionAt(core, cnames)
  if (!(found instanceof NameError)) return cnames
  const [module, cname] = [cnames.slice(0, -1), cnames.at(-1) as string]
  const parent = module.length > 0 ? definitionAt(core, module) : found
  if (parent instanceof NameError || !parent.file || !core.tree.givesWholeModule(parent.file)) throw found
  const { realPath } = parent.file
  if (core.facts.exportsOf(realPath).names.includes(cname)) return module
  // The text of CommonJS may not show every export, and a bundle has no text.
  const members = exportNames(core.modules.load(realPath))
  if (members.includes(cname)) return module
  throw unknownName({ cname, cpath: found.cpath, label: `${core.name}.${found.cpath}` }, members)
}

/** The files in any root whose top level is running now, the innermost first. One may have been imported, and not read. */
function unfinishedFiles(loaders: Iterable<LoaderNames>): string[] {
  const isUnfinished = (file: string) =>
    [...loaders].some(
      ({ tree, modules, setupFiles }) =>
        typeof locate(tree, file, 'file', true) !== 'string' &&
        !setupFiles.has(file) &&
        modules.isEvaluated?.(file) === false,
    )
  return [...callerFiles(unfinishedFiles).filter(isUnfinished), ...filesLoading().toReversed()]
}

function warnOfKeeper(file: string, label: string): void {
  process.emitWarning(
    `${file} read ${label} as it loaded, and got a stub. The stub is restored, but the file keeps what it made of it, ` +
      `so later tests may get the fake. Read ${label} inside a function, or load that file before the stub.`,
    { code: 'TYPEWERK_STUB_KEPT' },
  )
}
