import type { LoaderLayout } from '../../autoload/loader/roles.js'
import type { ModuleSource } from '../../autoload/sources/module-source.js'
import { locate } from '../../autoload/tree/locate.js'
import { cnamesOf } from '../../autoload/tree/names.js'
import { walk } from '../../autoload/tree/walk.js'
import { disk } from '../../base/disk/file-system.js'
import { chooseExport, sourceExports } from '../../generate/source/exports.js'
import { textOf } from '../../generate/source/syntax.js'
import { NotEvaluated } from '../target/intercept.js'
import { importedFrom, importsOf, packageDirOf, sourcesIn } from './files.js'
import { scriptsOf } from './scripts.js'
import { acts, connects, mentionsExports, runsItself, startsServer } from './top-level.js'

/** Why a file is not run: `culprit` is that file, or one that it imports. */
export class NotRun extends NotEvaluated {
  readonly culprit: string
  /** Otherwise it is a module that connects to something. */
  readonly isProgram: boolean

  constructor(culprit: string, isProgram: boolean) {
    super(`${culprit} was not run, because it ${isProgram ? 'is a program' : 'opens a connection as it loads'}`)
    this.culprit = culprit
    this.isProgram = isProgram
  }
}

/** Wraps a loader's modules so that a program throws `NotRun`. A file that the target imports has run anyway. */
export function withoutPrograms(core: LoaderLayout, modules: ModuleSource, target: string): ModuleSource {
  const packageDir = packageDirOf(target)
  const { entries, modules: maybeEntries } = scriptsOf(packageDir)
  const isProgram = (file: string) => {
    const text = textOf(file)
    if (entries.has(file) || text.startsWith('#!') || (maybeEntries.has(file) && acts(file))) return true
    return (text.includes('listen') || text.includes('serve')) && startsServer(file)
  }

  // An application with a setup module connects at each eager load anyway. A bare directory was never meant to be loaded.
  const isDirectory = disk.kindOf(target) === 'directory'
  const harmless = isDirectory ? new Set<string>() : importedFrom([target])
  const refusals = new Map<string, NotRun | undefined>()
  const ownRefusal = (file: string) => {
    if (!refusals.has(file)) {
      const program = isProgram(file)
      refusals.set(file, program || (isDirectory && connects(file)) ? new NotRun(file, program) : undefined)
    }
    return refusals.get(file)
  }
  const refusalBehind = (file: string): NotRun | undefined => {
    if (harmless.has(file)) return undefined
    const reached = [...importedFrom([file], (next) => !harmless.has(next))]
    const found = reached.flatMap((each) => ownRefusal(each) ?? [])
    if (found.length === 0) for (const each of reached) harmless.add(each)
    return found.find((refusal) => refusal.isProgram) ?? found[0]
  }

  let imported: Set<string> | undefined
  const isImported = (file: string) => {
    imported ??= new Set(
      [
        ...(packageDir !== undefined && packageDir === packageDirOf(file) ? sourcesIn(packageDir, target) : []),
        ...Array.from(walk(core.tree), ({ realPath }) => realPath),
      ].flatMap(importsOf),
    )
    return imported.has(file)
  }
  /** A file that package.json doesn't name, but that lacks its export and can only be meant to be run. */
  const isScript = (file: string): boolean => {
    const entry = locate(core.tree, file, 'file')
    if (typeof entry === 'string' || entry.kind !== 'file') return false
    if (entry.isBarrel || core.tree.givesWholeModule(entry)) return false
    if (chooseExport(file, cnamesOf(core.tree, entry).at(-1) as string) !== 'none') return false
    const found = sourceExports(file)
    if (found?.names.size === 0 && found.stars.length === 0 && !mentionsExports(file))
      return !core.facts.isTypesOnly(file)
    return runsItself(file) && !isImported(file)
  }

  const refusalOf = (file: string) => (isScript(file) ? new NotRun(file, true) : refusalBehind(file))
  return {
    ...modules,
    load(file, failure) {
      const refusal = refusalOf(file)
      if (refusal) throw refusal
      return modules.load(file, failure)
    },
    preload: (files, ...rest) =>
      modules.preload(
        files.filter((file) => !refusalOf(file)),
        ...rest,
      ),
  }
}
