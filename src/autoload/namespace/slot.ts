import { AutoloadDisabledError, ConflictError, TypewerkError } from '../../base/errors.js'
import { isObject } from '../../node/loaded-module.js'
import { circularLoad, evaluation, noteRead } from '../tracking/evaluation.js'
import { assign, define } from '../tracking/transaction.js'
import { type Definition, entryOf } from '../tree/scan.js'
import { scopesOn } from './holders.js'
import { nameKey } from './keys.js'
import type { Box, Role, Scope, Slot } from './model.js'
import { noteOrigin } from './origin.js'
import { readImportedSuperclasses } from './superclasses.js'
import { valueFor, viewOfModule } from './value.js'

export class LazySlot implements Slot {
  readonly scope: Scope
  readonly cname: string
  definition: Definition
  role: Role = 'shadowed'
  loaded: Box | undefined
  hasOnlyTypes: boolean
  children: Scope | undefined
  removed = false
  loading = false
  lacked: Slot['lacked']
  #forgivesTypes = false

  constructor(scope: Scope, definition: Definition) {
    this.scope = scope
    this.cname = definition.cname
    this.definition = definition
    this.hasOnlyTypes = definesOnlyTypes(this)
  }

  get cpath(): string {
    return this.scope.cpathOf(this.cname)
  }

  get label(): string {
    return this.scope.label ? `${this.scope.label}.${this.cname}` : this.cname
  }

  get key(): string {
    return nameKey(this.scope.key, this.cname)
  }

  get path(): string {
    return entryOf(this.definition).path
  }

  get stale(): boolean {
    return this.removed || this.scope.stale
  }

  get present(): boolean {
    return Object.hasOwn(this.scope.target, this.cname)
  }

  read(): unknown {
    return Reflect.get(this.scope.holder, this.cname)
  }

  readUnlessTypesOnly(): unknown {
    this.#forgivesTypes = true
    try {
      return this.read()
    } finally {
      this.#forgivesTypes = false
    }
  }

  claim(): void {
    const { file, feeds, shadowed } = this.definition
    const { log } = this.scope.owner
    for (const loser of shadowed) log(() => `file ${loser.path} is shadowed by ${this.path}`)
    if (!this.present) {
      if (this.role === 'borrowed') assign(this, 'children', undefined)
      assign(this, 'role', 'owned')
      this.install()
      log(() => `${this.label} is defined, to be loaded from ${this.path}`)
      if (file && feeds.length > 0) log(() => `${this.label} is an explicit namespace, defined by ${file.path}`)
      return
    }
    if (file?.isNsfile) {
      throw new ConflictError(
        `${file.path} can't define ${this.label}, because that namespace comes from elsewhere\n  Remove or ignore the file`,
        [file.path],
      )
    }
    if (file) log(() => `file ${file.path} is shadowed, because ${this.label} is already defined`)
    assign(this, 'role', feeds.length > 0 ? 'borrowed' : 'shadowed')
    assign(this, 'loaded', undefined)
    if (this.role === 'borrowed') this.attachChildren(this.read())
  }

  install(): void {
    const { owner, target, holder } = this.scope
    const standIn = this.#standIn()
    // A partial reload must know who has read a name. A class is no Proxy, so with reloading on its children stay getters.
    const mayChange = standIn !== undefined || this.definition.isVariable || (owner.group && target === holder)
    const property = this.loaded && !mayChange ? plainProperty(this.loaded.value) : this.#accessor(standIn)
    define(target, this.cname, { ...property, enumerable: !this.hasOnlyTypes })
  }

  /** What a read gives in place of the real value, while the name or a member of its whole module has a stub. */
  #standIn(): (() => unknown) | undefined {
    const { stubs, tree } = this.scope.owner
    const { file, feeds } = this.definition
    const stub = stubs.at(this.cpath)
    if (stub) return () => stub.value
    if (!file || feeds.length > 0 || !stubs.hasAnyBelow(this.cpath) || !tree.givesWholeModule(file)) return undefined
    let view: object | undefined
    return () => {
      view ??= viewOfModule(this, (this.loaded ?? this.#load()).value)
      return view
    }
  }

  /** Takes what the slot added off the objects that will live on. Gives the borrowed ones among them. */
  withdraw(): object[] {
    if (this.role === 'borrowed') return this.children?.close() ?? []
    if (this.role === 'shadowed') return []
    define(this.scope.target, this.cname, undefined)
    this.scope.owner.log(() => (this.loaded ? `${this.label} is unloaded` : `${this.label}, still pending, is removed`))
    return []
  }

  #accessor(standIn: (() => unknown) | undefined): PropertyDescriptor {
    const { cname } = this
    return {
      configurable: true,
      get: () => {
        if (evaluation.tracking) noteRead(this.key)
        return standIn ? standIn() : (this.loaded ?? this.#load()).value
      },
      // `this` may be a subclass, which must get a property of its own.
      set(this: object, value: unknown) {
        Object.defineProperty(this, cname, plainProperty(value))
      },
    }
  }

  #load(): Box {
    this.#checkLoadable()
    const { owner, holder } = this.scope
    owner.willLoad(this)
    this.loading = true
    let loaded: Box
    try {
      loaded = valueFor(this)
      readImportedSuperclasses(loaded.value, this)
      if (this.definition.feeds.length > 0) this.attachChildren(loaded.value)
    } catch (error) {
      if (this.#forgivesTypes && this.lacked === 'code') return { value: undefined }
      owner.group?.noteLoadError(error)
      throw error
    } finally {
      this.loading = false
    }
    const { value } = loaded
    assign(this, 'loaded', loaded)
    // A file that was empty at the scan may have been written since.
    if (this.hasOnlyTypes) assign(this, 'hasOnlyTypes', definesOnlyTypes(this))
    if (!this.stale) this.install()
    noteOrigin(value, this)
    for (const scope of scopesOn(holder)) {
      const guest = scope.slots.get(this.cname)
      if (guest?.role === 'borrowed') guest.attachChildren(value)
    }
    owner.didLoad(this)
    return loaded
  }

  #checkLoadable(): void {
    if (this.stale) {
      throw new TypewerkError(
        'TYPEWERK_STALE_NAMESPACE',
        `can't load ${this.label}: this ${this.scope.label} is stale, left from before an unload or reload\n` +
          '  Read names from the root namespace each time, instead of keeping a namespace in a variable',
      )
    }
    if (this.scope.owner.sealed) throw new AutoloadDisabledError(`load ${this.label} from ${this.path}`)
    if (!this.loading) return
    const { file, feeds } = this.definition
    const remedy = `${this.label} has no children until ${this.path} has finished. From there, import them by path`
    throw circularLoad(file?.realPath ?? this.path, [], feeds.length > 0 ? remedy : undefined)
  }

  attachChildren(value: unknown): void {
    const { feeds } = this.definition
    if (!isObject(value) || !Object.isExtensible(value)) {
      const cause = isObject(value)
        ? 'it is frozen or not extensible'
        : `it is ${value == null ? value : `a ${typeof value}`}`
      throw new TypewerkError(
        'TYPEWERK_NOT_A_NAMESPACE',
        `${this.label} can't hold the names in ${feeds[0]?.directory.path}, because ${cause}\n` +
          '  Make it a class or a plain object, or rename the file or the directory',
      )
    }
    if (this.children) this.children.moveTo(value)
    else assign(this, 'children', this.scope.nest(this, value))
  }
}

/** Such a name is defined all the same, so that a read of it can say why it has no value. */
export function definesOnlyTypes({ definition: { file, feeds }, scope: { owner } }: Slot): boolean {
  if (!file || feeds.length > 0 || file.isBarrel || owner.tree.givesWholeModule(file)) return false
  return owner.facts.isTypesOnly(file.realPath)
}

function plainProperty(value: unknown): PropertyDescriptor {
  return { value, enumerable: true, configurable: true, writable: true }
}
