import type { Entry, Root } from '../../autoload/tree/entry.js'
import { cnamesOf } from '../../autoload/tree/names.js'
import { follow } from '../uses/cpaths.js'
import { type Name, withDescendants } from '../uses/names.js'
import type { Source } from '../uses/source.js'
import { type Address, above, below, isAt, labelOf, presentAddress } from './addresses.js'
import { type Landing, landingsOf, pathOfEntry, type Spot, spotAt } from './landings.js'
import type { Plan } from './plan.js'

/** A name that a file will give. It may have given none so far. */
export interface Given {
  readonly file: string
  readonly address: Address
  /** Under `asBarrel`, what it is called in the file. */
  readonly exported: string | undefined
}

/** Where each name will be after the move. The loaders' trees must be reconfigured by now. */
export class NewNames {
  readonly all: readonly Name[]
  readonly landings: ReadonlyMap<string, Landing>
  /** All the names of files after the move. */
  readonly given: readonly Given[]
  readonly #plan: Plan
  readonly #addresses = new Map<Name, Address | undefined>()
  /** By the label of each namespace after the move, the cnames in it. */
  readonly #contents = new Map<string, Set<string>>()

  constructor(plan: Plan) {
    this.#plan = plan
    this.all = [...plan.uses.tops.values()].flatMap(withDescendants)
    this.landings = landingsOf(plan, this.all)
    const staying = this.all.flatMap((name) => {
      const { file, exported, parent } = name
      const address = file && !parent?.isModule && !this.landings.has(file.realPath) && this.#addressOf(name)
      return file && address ? { file: file.realPath, address, exported } : []
    })
    this.given = [...staying, ...[...this.landings.values()].flatMap((landing) => this.#givenBy(landing))]
    for (let { address } of this.given)
      for (; address.cnames.length > 0; address = above(address)) {
        const label = labelOf(above(address))
        this.#contents.set(label, (this.#contents.get(label) ?? new Set()).add(address.cnames.at(-1) as string))
      }
  }

  /** `undefined` for a name that will be gone, as that of a directory is whose last file leaves. */
  of(name: Name): Address | undefined {
    const address = this.#addressOf(name)
    if (!address || name.file || address.cnames.length === 0) return address
    return this.#contents.has(labelOf(address)) || name.children.size === 0 ? address : undefined
  }

  /** The names that there will be at an address. */
  cnamesIn(address: Address): string[] {
    return [...(this.#contents.get(labelOf(address)) ?? [])]
  }

  isChanged(name: Name): boolean {
    return !isAt(this.of(name), presentAddress(name))
  }

  /** The names that leave their places, but for the directories that are only emptied. */
  leaving(): Name[] {
    return this.all.filter((name) => this.#leavesItsPlace(name) && (name.file || this.of(name)))
  }

  /** Whether it will be read in another way from its namespace, wherever that goes. */
  #leavesItsPlace(name: Name): boolean {
    const holder = name.parent && this.#addressOf(name.parent)
    return name.parent !== undefined && !isAt(holder && below(holder, name.cname), this.of(name))
  }

  /** For a message. */
  fateOf(name: Name): string {
    const address = this.of(name)
    return `${name.label}, which is ${address ? `now ${labelOf(address)}` : 'gone'}`
  }

  /** What an export of a file will be called. */
  exportAfter(source: Source | undefined, key: string): string {
    const landing = this.landings.get((source && this.#plan.uses.sources.exporterOf(source, key))?.file ?? '')
    return landing?.gives === 'export' && landing.oldCname === key ? landing.cname : key
  }

  #addressOf(name: Name): Address | undefined {
    if (!this.#addresses.has(name)) {
      // A file may move into a root that was pushed on its own name. That root then stays where it is.
      this.#addresses.set(name, presentAddress(name))
      if (name.parent) this.#addresses.set(name, name.file ? this.#ofFile(name, name.file) : this.#ofDirectory(name))
    }
    return this.#addresses.get(name)
  }

  #ofFile({ core, cname, exported, isModule }: Name, file: Entry): Address | undefined {
    const source = this.#plan.uses.sources.at(file.realPath)
    if (file.linked || !this.#plan.move.takes(file.realPath)) {
      const address = this.#ofEntry(core, file)
      if (!address || exported === undefined) return address
      return below(address, exported === 'default' ? cname : this.exportAfter(source, exported))
    }
    const landing = this.landings.get(file.realPath)
    if (!landing) return undefined
    if (exported !== undefined) return this.#ofExport(landing, exported)
    if (landing.gives === (isModule ? 'module' : 'export')) return this.#at(landing)
    if (isModule) return undefined
    const isDefault = source?.table.exports.has('default') && !source.table.exports.has(cname)
    return this.#ofExport(landing, isDefault ? 'default' : cname)
  }

  #ofExport(landing: Landing, exported: string): Address | undefined {
    const { gives, cname, source } = landing
    const key = this.exportAfter(source, exported)
    if (gives === 'module') return below(this.#at(landing), key)
    if (gives === 'exports') return below(this.#at(landing), key === 'default' ? cname : key)
    const hasNamed = [cname, landing.oldCname].some((name) => source.table.exports.has(name))
    return key === cname || (key === 'default' && !hasNamed) ? this.#at(landing) : undefined
  }

  /** Where several roots feed a namespace, it moves only if the directories of all do. */
  #ofDirectory({ core, parent, cname, feeds }: Name): Address | undefined {
    const directories = feeds.flatMap(({ directory }) => (directory.parent ? directory : []))
    const directory = directories.find((each) => !this.#plan.move.takes(pathOfEntry(each))) ?? directories[0]
    if (directory) return this.#ofEntry(core, directory)
    const holder = parent && (this.#addressOf(parent) ?? presentAddress(parent))
    return holder && below(holder, cname)
  }

  #ofEntry(core: Name['core'], entry: Entry): Address | undefined {
    const { move, cores } = this.#plan
    const path = pathOfEntry(entry)
    const spot = move.takes(path) ? spotAt(cores, move.after(path), entry.kind) : { core, entry }
    try {
      return spot && this.#at(spot)
    } catch {
      // Its name can't be used, for which its files are refused.
      return undefined
    }
  }

  #at({ core, entry }: Spot): Address {
    return below(this.#mountOf(core, entry.root), ...cnamesOf(core.tree, entry).slice(entry.root.mount.length))
  }

  /** A root that was pushed on a namespace goes where that goes. */
  #mountOf(core: Name['core'], { anchor, mount }: Root): Address {
    const top = this.#plan.uses.tops.get(anchor ?? core.root) as Name
    const { name, rest } = follow(top, mount)
    return (name !== top && rest.length === 0 && this.#addressOf(name)) || { top, cnames: mount }
  }

  #givenBy(landing: Landing): Given[] {
    const { file } = landing.source
    if (landing.gives !== 'exports') return [{ file, address: this.#at(landing), exported: undefined }]
    const keys = new Set([
      ...this.#plan.uses.sources.exportsOf(landing.source),
      ...landing.core.tree.exportsOf(file).names,
    ])
    return [...keys].map((exported) => ({ file, address: this.#ofExport(landing, exported) as Address, exported }))
  }
}
