// The names that the source spells out, and that nothing gives.

import { slotAt } from '../../autoload/loader/lookup.js'
import { groupBy } from '../../base/group-by.js'
import { nearNames } from '../../base/text/near-names.js'
import { isObject } from '../../node/loaded-module.js'
import type { Read } from '../uses/found.js'
import { isInType } from '../uses/identifiers.js'
import { lineageOf, type Name, withDescendants } from '../uses/names.js'
import { lineAt, type Source } from '../uses/source.js'
import type { Uses } from '../uses/uses.js'
import { additionsIn, isExtended } from './added-names.js'
import type { Finding } from './finding.js'
import { guardsIn } from './guards.js'

/** Tools ask any object for these. */
const PROBES = new Set(['then', 'toJSON', '$$typeof', '__esModule'])
/** These take a cpath that need not be there. */
const FORGIVING = new Set(['safeConstantize', 'isLoaded', 'pushDir'])

export interface UnknownName extends Finding {
  readonly line: number
  readonly cname: string
}

/** Call it once the names are loaded, since a class may have members that only a look at it shows. */
export function unknownNames(uses: Uses): UnknownName[] {
  const missed = uses.reads.filter(({ holder, key }) => !holder.children.has(key))
  const isGuarded = guardsIn(missed)
  const mayBeAdded = additionsIn(uses, missed)
  const reads = missed.filter((read) => isMeantAsName(read, uses) && !mayBeAdded(read) && !isGuarded(read))
  const cpaths = uses.cpaths.flatMap(({ source, literal, method, name, rest: [key] }) =>
    key === undefined || FORGIVING.has(method) || isExtended(name, uses) || (name.isModule && method === 'stub')
      ? []
      : { source, keyNode: literal, holder: name, key, place: undefined },
  )
  const findings = [...reads, ...cpaths].flatMap(({ source, keyNode, holder, key, place }) => {
    const line = lineAt(source.text, keyNode.start)
    return isExpectedError(source, line) ? [] : finding(source.file, line, holder, key, place && isInType(place))
  })
  const distinct = [...groupBy(findings, ({ message }) => message).values()].map(([first]) => first)
  return distinct.sort((a, b) => String(a.files).localeCompare(String(b.files), 'en') || a.line - b.line)
}

/** Whether a file failed to load because of the name: a strict loader threw for it, or its line did. */
export function isCausedBy(failure: Finding, { files, line, cname }: UnknownName): boolean {
  if (failure.files[0] !== files[0]) return false
  return failure.kind === 'unknown-name' ? failure.cname === cname : failure.kind === 'throws' && failure.line === line
}

function isMeantAsName({ holder, key, place }: Read, uses: Uses): boolean {
  if (key in Object.prototype || PROBES.has(key) || key.startsWith('#')) return false
  // The names of a file under `asBarrel` that doesn't parse are not known. Its own error is enough.
  if (holder.barrels.some(({ realPath }) => !uses.sources.at(realPath))) return false
  const value = loadedValueOf(holder, uses)
  if (isObject(value) && key in value) return false
  if (isInType(place)) return !holder.file && !holder.barrels.some(({ realPath }) => hasUnseenTypes(realPath, uses))
  if (!holder.file) return true
  // Until a file has run, its members are not known.
  return isObject(value) && (holder.isModule || (holder.children.size > 0 && /^\p{Lu}/u.test(key)))
}

function loadedValueOf(name: Name, { tops }: Uses): unknown {
  const [top, ...below] = lineageOf(name)
  const holder = [...tops].find(([, each]) => each === top)?.[0]
  if (below.length === 0) return holder
  const cnames = below.map(({ cname }) => cname)
  return slotAt(name.core, typeof holder === 'function' ? [holder.name, ...cnames] : cnames)?.loaded?.value
}

/** Whether a file under `asBarrel` passes on all of a package. */
function hasUnseenTypes(file: string, { sources }: Uses): boolean {
  const source = sources.at(file)
  const leavesPackage = (each: Source) =>
    each.table.stars.some(({ specifier = '' }) => !sources.at(sources.resolve(specifier, each)))
  return source !== undefined && sources.withStars(source).some(leavesPackage)
}

/** A test may read a wrong name on purpose, and has to tell TypeScript so. */
function isExpectedError({ comments, text }: Source, line: number): boolean {
  return comments.some(({ value, end }) => /@ts-(?:expect-error|ignore)/.test(value) && lineAt(text, end) === line - 1)
}

function finding(file: string, line: number, holder: Name, key: string, mayBeType = false): UnknownName {
  const candidates = [...holder.children.values()].filter(({ isType }) => mayBeType || !isType)
  const near = nearNames(
    key,
    candidates.map(({ cname }) => cname),
  ).map((cname) => holder.children.get(cname)?.label)
  const elsewhere = near.length > 0 ? [] : namesakesOf(key, lineageOf(holder)[0] as Name).slice(0, 3)
  const meant = [...near, ...elsewhere]
  const remedy = meant.length > 0 ? `Did you mean ${meant.join(' or ')}?` : '`typewerk tree` lists the names there are'
  const message = `${file}:${line} uses ${[holder.label, key].filter(Boolean).join('.')}, which no file gives\n  ${remedy}`
  return { kind: 'unknown-name', files: [file], message, line, cname: key }
}

/** Where a file has been moved by hand, its name is in another namespace. */
function namesakesOf(key: string, top: Name): string[] {
  return withDescendants(top).flatMap(({ cname, label, parent }) => (parent && cname === key ? label : []))
}
