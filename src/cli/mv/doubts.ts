// What the move may have broken, where the text doesn't tell. Nothing here is rewritten.

import { basename, dirname, join, relative } from 'node:path'
import type { Node } from 'oxc-parser'
import { disk, listIfReadable } from '../../base/disk/file-system.js'
import { SOURCE_EXTENSION } from '../../base/extensions.js'
import { groupBy } from '../../base/group-by.js'
import { toPosix } from '../../base/paths.js'
import { stringValue } from '../../compile/syntax/walk.js'
import { textOf } from '../../generate/source/syntax.js'
import { accessIn, methodCallIn, unwrapped } from '../uses/access.js'
import { followCpath, TAKE_A_CPATH } from '../uses/cpaths.js'
import type { Escape, Taken } from '../uses/found.js'
import { isUsersValue, type Name, withDescendants } from '../uses/names.js'
import { labelOf, presentAddress, wayDown } from './addresses.js'
import type { NewNames } from './new-names.js'
import type { Plan } from './plan.js'

export function addDoubts(plan: Plan, names: NewNames): void {
  for (const file of plan.uses.sources.unparsed)
    plan.doubts.push({ file, text: "can't be parsed, so nothing in it was rewritten" })
  const left = names.all.filter((name) => names.leavesItsPlace(name))
  for (const each of plan.uses.escapes) doubtEscape(plan, names, each)
  const byCname = groupBy(left, ({ cname }) => cname)
  for (const taken of plan.uses.others) {
    const name = byCname.get(taken.key)?.find((each) => looksLike(taken, each))
    if (name) plan.doubt(taken.source, taken.keyNode, `may be a use of ${fateOf(name, names)}`)
  }
  doubtCpaths(plan, names)
  doubtComments(plan, names, left)
  doubtPaths(plan)
  for (const { from } of plan.move.steps) {
    const file = join(dirname(from), '__mocks__', basename(from))
    if (disk.kindOf(file)) plan.doubts.push({ file, text: 'is a mock of what has moved, and must lie beside it' })
  }
}

function fateOf(name: Name, names: NewNames): string {
  const address = names.of(name)
  return `${name.label}, which is ${address ? `now ${labelOf(address)}` : 'gone'}`
}

function doubtEscape(plan: Plan, names: NewNames, { source, place, of, way }: Escape): void {
  if (!('cname' in of) || way === 'extended') return
  const address = names.of(of)
  const reached = way === 'listed' ? [...of.children.values()] : withDescendants(of).slice(1)
  const isDisplaced = (name: Name) =>
    String(wayDown(presentAddress(of), presentAddress(name))) !== String(wayDown(address, names.of(name)))
  const lost = reached.filter(isDisplaced)
  const name = lost.find(({ file }) => file) ?? lost[0]
  const verb = way === 'passed' ? `passes ${of.label} on` : `takes names from ${of.label} that it doesn't spell out`
  if (name) plan.doubt(source, place.node, `${verb}, and may need ${fateOf(name, names)}`)
  if (name || way === 'passed') return

  const known = new Set(reached.flatMap((each) => labelOf(names.of(each) ?? presentAddress(each))))
  const arrived = names.given.flatMap((given) => {
    const cnames = plan.move.takes(given.file) ? wayDown(address, given.address) : undefined
    return address && cnames?.length
      ? labelOf({ ...address, cnames: [...address.cnames, ...(way === 'listed' ? cnames.slice(0, 1) : cnames)] })
      : []
  })
  const added = arrived.find((label) => !known.has(label))
  if (added) plan.doubt(source, place.node, `${verb}, and now gets ${added} too`)
}

/** As `app.Models.User` does, where nothing shows what `app` is. A class's child may also be read from `this` or a subclass. */
function looksLike({ place }: Taken, { parent }: Name): boolean {
  const owner = place.parent?.parent?.node
  const from: Node | null | undefined =
    accessIn(place.node)?.object ?? (owner?.type === 'VariableDeclarator' ? owner.init : undefined)
  if (!from || !parent) return false
  const inner = unwrapped(from)
  const last = accessIn(inner)?.key ?? ('name' in inner ? String(inner.name) : '')
  return isUsersValue(parent) || last.toLowerCase() === parent.cname.toLowerCase()
}

/** As in `this.loader.constantize('Models.User')`, where nothing shows which loader that is. */
function doubtCpaths(plan: Plan, names: NewNames): void {
  const { sources, meanings, tops } = plan.uses
  for (const source of sources.all) {
    for (const { node } of source.places) {
      const call = methodCallIn(node)
      const cpath = call && TAKE_A_CPATH.has(call.key ?? '') ? stringValue(call.args[0]) : undefined
      if (!call || cpath === undefined || meanings.of(source, call.object)?.kind === 'loader') continue
      const found = plan.cores.flatMap((core) => followCpath(cpath, core, tops) ?? [])
      const name = found.find((each) => each.rest.length === 0 && names.isChanged(each.name))?.name
      if (name) plan.doubt(source, node, `may be a use of ${fateOf(name, names)}`)
    }
  }
}

/** JSDoc may hold types, which are no part of the syntax tree. */
function doubtComments(plan: Plan, names: NewNames, left: readonly Name[]): void {
  const stems = plan.move.steps.map(({ from }) => `/${stemOf(toPosix(from)).split('/').at(-1)}`)
  for (const source of plan.uses.sources.all) {
    for (const comment of source.comments.filter(({ value }) => value.startsWith('*') || value.startsWith('/ <'))) {
      const { value, start } = comment
      const name = left.findLast(({ label }) => offsetsOf(label, value).length > 0)
      const hasPath = ['import(', '@import', '<reference path'].some((word) => value.includes(word))
      if (name)
        plan.doubt(source, { start: start + 2 + value.indexOf(name.label) }, `has a comment on ${fateOf(name, names)}`)
      else if (hasPath && (plan.move.takes(source.file) || stems.some((stem) => offsetsOf(stem, value).length > 0)))
        plan.doubt(source, comment, 'has a path in a comment, which may lead to the old place')
    }
  }
}

const NOT_CONFIGURATION = /(?:lock\.(?:json|yaml)|\.lockb?|\.md|\.log|\.tsbuildinfo|\.tgz|\.db|\.sqlite)$/

/** A script or a tool's settings may name the path from the top of the package, or that of its compiled file. */
function doubtPaths(plan: Plan): void {
  const { packageDir, sources } = plan.uses
  const atTheTop = listIfReadable(packageDir).filter(
    ({ name, kind }) => kind === 'file' && !SOURCE_EXTENSION.test(name) && !NOT_CONFIGURATION.test(name),
  )
  const texts = [
    ...sources.all,
    ...atTheTop.map(({ name }) => join(packageDir, name)).map((file) => ({ file, text: textOf(file) })),
  ]
  for (const { from } of plan.move.steps) {
    const path = stemOf(toPosix(relative(packageDir, from)))
    const spellings = path.includes('/') ? [path, path.replace(/^[^/]*/, 'dist')] : [`./${path}`]
    for (const { file, text } of texts) {
      const isJudged = (offset: number) =>
        plan.edits.get(file)?.touches(offset) ||
        plan.uses.modules.some(
          ({ source, literal, file: meant }) =>
            source.file === file && sources.at(meant) && literal.start < offset && offset < literal.end,
        )
      const offsets = spellings.flatMap((spelling) => offsetsOf(spelling, text))
      for (const offset of offsets)
        if (!isJudged(offset)) plan.doubts.push({ file, offset, text: 'names the old path' })
    }
  }
}

function stemOf(path: string): string {
  return path.replace(SOURCE_EXTENSION, '')
}

/** Where a name or a path stands in a text, and not as the start of a longer one. */
function offsetsOf(part: string, text: string): number[] {
  const offsets: number[] = []
  for (let index = text.indexOf(part); index !== -1; index = text.indexOf(part, index + 1))
    if (!/[\w$-]/.test(text[index + part.length] ?? '')) offsets.push(index)
  return offsets
}
