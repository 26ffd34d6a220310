import type { Node } from 'oxc-parser'
import type { LoaderCore } from '../../autoload/loader/core.js'
import { nameOf, stringValue } from '../../compile/syntax/walk.js'
import { accessIn, keyOf, methodCallIn, propertyIn, unwrapped, withWrappers } from './access.js'
import { followCpath, TAKE_A_CPATH } from './cpaths.js'
import type { Found, Read, Taken } from './found.js'
import { handlingOf, type Way } from './handling.js'
import { type Meaning, meaningOfName, nameIn } from './meaning.js'
import type { Meanings } from './meanings.js'
import { specifierIn } from './module-mentions.js'
import { isUsersValue, type Name } from './names.js'
import type { PackageSources } from './package-sources.js'
import type { Place } from './scopes.js'
import { firstPartOf, type Source } from './source.js'

interface Context {
  readonly meanings: Meanings
  readonly tops: ReadonlyMap<object, Name>
  readonly sources: PackageSources
}

/** Adds what one file uses to `found`. */
export class UsesInFile {
  readonly #source: Source
  readonly #context: Context
  readonly #found: Found

  constructor(source: Source, context: Context, found: Found) {
    this.#source = source
    this.#context = context
    this.#found = found
  }

  find(): void {
    const source = this.#source
    // Inner links first, so that a chain of thousands of calls needs no deep recursion.
    for (const { node } of source.places.toReversed()) if (accessIn(node)) this.#meaningOf(node)
    for (const place of source.places) {
      const { node } = place
      const access = accessIn(node)
      if (access) this.#take(this.#meaningOf(access.object), place, access.key, access.keyNode, 'access')
      else if (node.type === 'ObjectPattern') this.#findInPattern(place, node.properties)
      else if (node.type === 'CallExpression') this.#findCpath(place)
      this.#findModule(place)
      if (access || node.type === 'CallExpression' || node.type === 'ImportExpression') this.#follow(place)
    }
    for (const place of source.globals) {
      const name = nameIn(this.#meaningOf(place.node))
      if (name?.parent && !name.parent.parent && name.cname === nameOf(place.node))
        this.#take(meaningOfName(name.parent), place, name.cname, place.node, 'global')
    }
    for (const place of source.references) this.#follow(place)
  }

  #meaningOf(node: Node): Meaning | undefined {
    return this.#context.meanings.of(this.#source, node)
  }

  #take(from: Meaning | undefined, place: Place, key: string | undefined, keyNode: Node, form: Read['form']): void {
    if (key === undefined) return
    const taken: Taken = { source: this.#source, place, key, keyNode }
    const global = from?.kind === 'globalThis' ? nameIn(this.#context.meanings.member(from, key)) : undefined
    const holder = global?.cname === key ? global.parent : nameIn(from)
    if (holder) this.#found.reads.push({ ...taken, holder, form })
    else if (from?.kind === 'module') {
      const exporter = this.#context.sources.exporterOf(from.source, key) ?? from.source
      this.#found.imports.push({ ...taken, exporter })
    } else if (!from || (from.kind === 'other' && from.node.type !== 'ObjectExpression')) this.#found.others.push(taken)
  }

  #findInPattern(pattern: Place, properties: readonly Node[]): void {
    const given = this.#context.meanings.givenTo(this.#source, pattern)
    for (const node of properties) {
      const place = { node, parent: pattern, key: 'properties', state: pattern.state }
      if (node.type === 'Property' && keyOf(node) !== undefined)
        this.#take(given, place, keyOf(node), node.key, 'pattern')
      else this.#escape(given, place, 'listed')
    }
  }

  #findModule(place: Place): void {
    const source = this.#source
    const { node } = place
    const literal = specifierIn(node)
    if (!literal) return
    const specifier = stringValue(literal)
    const file = specifier === undefined ? undefined : this.#context.sources.resolve(specifier, source)
    this.#found.modules.push({ source, place, literal, specifier, file })
    const imported = this.#context.sources.at(file)
    if (!imported) return
    const module = { kind: 'module', source: imported } as const
    if (node.type === 'TSImportType' && node.qualifier) {
      const first = firstPartOf(node.qualifier)
      this.#take(module, place, nameOf(first), first, 'access')
    }
    for (const each of 'specifiers' in node ? node.specifiers : []) {
      if (each.type === 'ImportNamespaceSpecifier') continue
      const keyNode = each.type === 'ImportSpecifier' ? each.imported : each.local
      const key = each.type === 'ImportDefaultSpecifier' ? 'default' : nameOf(keyNode)
      this.#take(module, { node: each, parent: place, key: 'specifiers', state: place.state }, key, keyNode, 'access')
    }
  }

  #findCpath(place: Place): void {
    const { key: method = '', object, args = [] } = methodCallIn(place.node) ?? {}
    const loader = object && this.#meaningOf(object)
    if (loader?.kind !== 'loader') return
    const given = method === 'pushDir' ? propertyIn(args[1], 'namespace')?.value : TAKE_A_CPATH.has(method) && args[0]
    const isCallback = method.startsWith('on') && args.length === 1
    if (!given || isCallback) return
    const { core } = loader
    const literal = unwrapped(given)
    const cpath = stringValue(literal)
    const followed = cpath === undefined ? undefined : followCpath(cpath, core, this.#context.tops)
    if (followed) this.#found.cpaths.push({ source: this.#source, place, core, method, literal, ...followed })
    // A fake of a whole namespace, or a callback that gets one, knows its names too.
    if (followed?.rest.length === 0 && (method === 'stub' || method.startsWith('on')))
      this.#escape(meaningOfName(followed.name), place, 'passed')
    if (cpath === undefined && method !== 'pushDir')
      this.#escape(meaningOfName(this.#startOfComputed(literal, core)), place, 'listed deeply')
  }

  /** The namespace that a computed cpath stays in: `App.Jobs` for `Jobs.${name}`, and else the root. */
  #startOfComputed(cpath: Node, core: LoaderCore): Name | undefined {
    const { tops } = this.#context
    let first = cpath
    while (first.type === 'BinaryExpression') first = first.left
    const text = (first.type === 'TemplateLiteral' ? first.quasis[0]?.value.cooked : stringValue(first)) ?? ''
    const whole = text.replaceAll('::', '.').split('.').slice(0, -1).join('.')
    return followCpath(whole, core, tops)?.name ?? tops.get(core.root)
  }

  /** Looks at what becomes of an expression, if it is a namespace or a module. */
  #follow(place: Place): void {
    const meaning = this.#meaningOf(place.node)
    if (meaning?.kind !== 'module' && meaning?.kind !== 'name') return
    const handling = handlingOf({ source: this.#source, place }, meaning, this.#context.meanings)
    if (typeof handling === 'string') this.#escape(meaning, place, handling)
    else if (handling) {
      const { keyNode, isTest } = handling
      this.#take(meaning, withWrappers(place), stringValue(keyNode), keyNode, isTest ? 'test' : 'keyed')
    }
  }

  #escape(meaning: Meaning | undefined, place: Place, way: Way): void {
    const name = nameIn(meaning)
    // A class is made, extended and passed on for its own sake, and seldom for its children.
    if (name && isUsersValue(name) && way === 'passed') return
    const of = meaning?.kind === 'module' ? meaning.source : name
    if (of) this.#found.escapes.push({ source: this.#source, place, of, way })
  }
}
