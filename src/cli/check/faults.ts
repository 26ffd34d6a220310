import { importedNames } from '../../autoload/loader/imported.js'
import type { LoaderNames } from '../../autoload/loader/roles.js'
import { expectedExport, exportNames } from '../../autoload/namespace/expected-export.js'
import { lacking, missingExport } from '../../autoload/namespace/missing-export.js'
import type { Scope, Slot } from '../../autoload/namespace/model.js'
import type { Entry, FileEntry } from '../../autoload/tree/entry.js'
import { entryOf } from '../../autoload/tree/scan.js'
import { walk } from '../../autoload/tree/walk.js'
import { ConflictError, codeOf, NameError } from '../../base/errors.js'
import { type NameNode, nameTreesOf } from '../../generate/name-tree.js'
import { chooseExport, exportedNames } from '../../generate/source/exports.js'
import { isObject } from '../../node/loaded-module.js'
import { type Failure, loadNames } from '../project/load-names.js'
import { NotRun } from '../project/programs.js'
import { describe } from '../terminal.js'
import { hasOwnType } from './barrel-remedies.js'
import { type Fault, type Finding, isNaming, loadFinding } from './finding.js'

/** The bad names and clashes, which show without evaluating anything. */
export function scanFaults(core: LoaderNames): Fault[] {
  const problems: Array<{ problem: unknown; reached: Entry }> = []
  nameTreesOf(core, (problem, reached) => problems.push({ problem, reached }))
  if (problems.length === 0) return []
  const entries = new Map(Array.from(walk(core.tree), (entry) => [entry.path, entry]))
  return problems.map(({ problem, reached }) => {
    const cause = describe(problem)
    const isAboutName = problem instanceof ConflictError || problem instanceof NameError
    // A barrel's names come from its text, so one that doesn't compile fails here.
    if (!isAboutName && reached.kind === 'file' && reached.isBarrel)
      return { ...loadFinding(problem, reached.path), cause, entry: reached }
    const files = problem instanceof ConflictError ? problem.paths.toReversed() : [(problem as NameError).file ?? '']
    const entry = entries.get(files[0] as string)
    // It is about no entry, as when the project's own inflector throws.
    if (!entry) throw problem
    return { kind: problem instanceof ConflictError ? 'clash' : 'invalid-name', files, message: cause, cause, entry }
  })
}

/** Reads every name. Gives the files that fail, and those that were not run because they are programs. */
export function loadFaults(core: LoaderNames): Fault[] {
  return loadNames(core).map(({ node, error }) =>
    error instanceof NotRun ? faultInText(core, node, error) : faultOf(core, { node, error }),
  )
}

/** Judges a file that was not run by its text. `asModule` is no remedy for a program, so its exports are not listed. */
function faultInText(core: LoaderNames, node: NameNode, refusal: NotRun): Fault {
  const { cname, asModule } = node
  const entry = entryOf(node)
  const about = { files: [entry.path], entry, cause: refusal.message }
  if (entry.kind !== 'file' || asModule || entry.isBarrel || chooseExport(entry.realPath, cname) !== 'none') {
    const files = [...new Set([refusal.culprit, entry.path])]
    return { ...about, files, kind: 'not-run', message: refusal.message, startsProgram: refusal.isProgram }
  }
  const isProgram = refusal.isProgram && refusal.culprit === entry.realPath
  const exported = exportedNames(entry.realPath)
  const lack = (keepingTheType(core, node, entry) ?? missingExport(core.tree, entry, node, exported)).message
  const fact = `${entry.path} is a program or script, so it was not run, and it doesn't export ${cname}\n  Move it out of the root`
  return {
    ...about,
    kind: 'missing-export',
    message: isProgram && !hasOwnType(core.tree, entry) ? fact : lack,
    exported: isProgram ? [] : exported,
  }
}

/** The files that lose their names to a member of a class, which shows only once that class has loaded. */
export function hiddenFiles(core: LoaderNames): Finding[] {
  const slotsIn = (scope: Scope | undefined): Slot[] =>
    [...(scope?.slots.values() ?? [])].flatMap((slot) => [slot, ...slotsIn(slot.children)])
  return (core.generation?.scopes ?? []).flatMap(slotsIn).flatMap((slot) => {
    const { role, label, cname } = slot
    const { file } = slot.definition
    if (role === 'owned' || !file || core.facts.isTypesOnly(file.realPath)) return []
    // The member may be the file's own export, as with `static Line = Line`.
    const own = core.modules.isEvaluated?.(file.realPath) ? importedNames(core, file.realPath) : []
    if (own.some(({ value }) => value === slot.read())) return []
    const message =
      `${file.path} is not what ${label} gives, because its namespace has a member ${cname} already\n` +
      '  Rename one of them. If the member is a static field that only states a type, write `declare static`'
    return { kind: 'shadowed', files: [file.path], message }
  })
}

function faultOf(core: LoaderNames, { node, error }: Failure): Fault {
  const entry = entryOf(node)
  const finding = { ...loadFinding(error, entry.path), cause: describe(error) }
  if (error instanceof ConflictError && node.rivals.length > 0) return { ...finding, entry }
  if (error instanceof NameError && error.file === node.file?.path && node.file && !node.file.isBarrel) {
    const exported = exportedInstead(core, node, node.file)
    if (exported) return { ...finding, entry, exported, ...keepingTheType(core, node, node.file) }
  }
  // `name` is a fine name until its parent turns out to be a class.
  const child = error instanceof NameError && node.children.find((other) => entryOf(other).path === error.file)
  if (child && ['name', 'length', 'prototype'].includes(child.cname))
    return { ...finding, kind: 'invalid-name', entry: entryOf(child) }
  if (codeOf(error) === 'TYPEWERK_NOT_A_NAMESPACE' && !canHoldNames(core, node)) return { ...finding, entry }
  // What is left of these kinds is the fault of another name, which this file has read as it loaded.
  return isNaming(finding) ? { ...finding, kind: 'throws', files: [entry.path], entry } : { ...finding, entry }
}

/** The loader's error doesn't know the file's types. Its advice to rename the file would leave this one with no name. */
function keepingTheType({ tree }: LoaderNames, node: NameNode, file: FileEntry): { message: string } | undefined {
  if (!hasOwnType(tree, file)) return undefined
  const { cname } = node
  const details = [
    `It exports ${cname} only as a type`,
    `Export a value ${cname} too, or move the code to another file`,
  ]
  return { message: lacking(file, node, ...details).message }
}

function exportedInstead(core: LoaderNames, { cname }: NameNode, file: FileEntry): string[] | undefined {
  try {
    const module = core.modules.load(file.realPath)
    return expectedExport(module, cname, file.realPath) ? undefined : exportNames(module)
  } catch {
    return undefined
  }
}

function canHoldNames(core: LoaderNames, { file, cname, children }: NameNode): boolean {
  if (!file || children.length === 0) return true
  try {
    const value = expectedExport(core.modules.load(file.realPath), cname, file.realPath)?.value
    return isObject(value) && Object.isExtensible(value)
  } catch {
    return true
  }
}
