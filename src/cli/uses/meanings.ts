// Follows expressions and types back to a loader's names, through variables, imports and exports.

import type { Node } from 'oxc-parser'
import type { LoaderCore } from '../../autoload/loader/core.js'
import { nameOf, stringValue } from '../../compile/syntax/walk.js'
import { isGeneratedPath } from '../project/files.js'
import { accessIn, keyOf, methodCallIn, propertyIn, wrappedIn } from './access.js'
import { followCpath } from './cpaths.js'
import { isAssigned } from './identifiers.js'
import { CHAINED, isSame, type Meaning, meaningOfName, nameIn } from './meaning.js'
import { loadedSpecifier } from './module-mentions.js'
import { type Name, withDescendants } from './names.js'
import type { PackageSources } from './package-sources.js'
import type { Binding, Place } from './scopes.js'
import type { Source } from './source.js'

/** Taken before the application runs. A loader shows no name on `globalThis` over one of these. */
const BUILT_IN = new Set(Object.getOwnPropertyNames(globalThis))

export function isBuiltInGlobal(name: string): boolean {
  return BUILT_IN.has(name)
}

export interface Setting {
  readonly sources: PackageSources
  readonly cores: readonly LoaderCore[]
  readonly tops: ReadonlyMap<object, Name>
  /** The loaders and the user's own namespaces, by the node that makes or declares each. */
  readonly made: ReadonlyMap<Node, Meaning>
}

export class Meanings {
  readonly #setting: Setting
  readonly #known = new Map<object, Meaning | null>()
  /** The classes and objects that have children. Code that imports one can read those from it. */
  readonly #parents = new Map<Binding | undefined, Name>()
  /** By name, the file that assigns a global, as in `globalThis.App = App`. */
  readonly #assigners = new Map<string, Source>()

  constructor(setting: Setting) {
    this.#setting = setting
    for (const name of [...setting.tops.values()].flatMap(withDescendants)) {
      const source = name.feeds.length > 0 && !name.isModule ? setting.sources.at(name.file?.realPath) : undefined
      const exports = source?.table.exports
      const [local = ''] = (exports?.get(name.cname) ?? exports?.get('default'))?.path ?? []
      if (source?.table.declarations.has(local)) this.#parents.set(source.top.bindings.get(local), name)
    }
    for (const source of setting.sources.all)
      for (const target of source.assignments.keys()) this.#assigners.set(target, source)
  }

  /** `undefined` if the text doesn't tell. */
  of(source: Source, node: Node): Meaning | undefined {
    if (node.type === 'Identifier' || node.type === 'JSXIdentifier') {
      const binding = source.bindings.get(node)
      return binding ? this.ofBinding(source, binding) : this.#unbound(source, node)
    }
    return this.#once(node, () => this.#setting.made.get(node) ?? this.#evaluate(source, node))
  }

  ofBinding(source: Source, binding: Binding): Meaning | undefined {
    return this.#once(binding, () => {
      const { declarations, references } = binding
      const { node } = declarations[0] as Place
      const own = this.#setting.made.get(node) ?? meaningOfName(this.#parents.get(binding))
      if (own) return own
      const declared = declarations.map((place) => this.givenTo(source, place))
      const initial = declared.find((meaning) => meaning && meaning.kind !== 'other') ?? declared.find(Boolean)
      if (!references.some(isAssigned)) return initial ?? { kind: 'other', source, node }
      // Tests often declare `let App`, and assign it in a hook.
      const [first, ...others] = references.filter(isAssigned).map((place) => this.givenTo(source, place))
      return [...others, initial ?? first].every((other) => isSame(other, first)) ? first : undefined
    })
  }

  /** What a variable or a pattern receives where it is declared or assigned. */
  givenTo(source: Source, place: Place): Meaning | undefined {
    const annotation = (place.node as { typeAnnotation?: Node | null }).typeAnnotation
    const given = this.#valueGivenTo(source, place)
    const isKnown = given && (given.kind !== 'other' || given.node.type === 'ObjectExpression')
    return isKnown ? given : (this.#namespaceTyped(source, annotation) ?? given)
  }

  member(holder: Meaning | undefined, key: string | undefined): Meaning | undefined {
    if (key === undefined) return undefined
    switch (holder?.kind) {
      case 'name':
        return meaningOfName(holder.name.children.get(key))
      case 'loader':
        return key === 'root' ? this.#rootOf(holder.core) : undefined
      case 'module':
        return this.#exported(holder.source, key)
      case 'generated types': {
        const core = this.#setting.cores.find(({ name }) => name === key)
        return core && this.#rootOf(core)
      }
      case 'globalThis':
        return this.#global(key)
      case 'other': {
        const value = propertyIn(holder.node, key)?.value
        return value && this.of(holder.source, value)
      }
      default:
        return undefined
    }
  }

  module(importer: Source, specifier: string): Meaning | undefined {
    const { sources } = this.#setting
    const file = sources.resolve(specifier, importer)
    const source = sources.at(file)
    if (source) return { kind: 'module', source }
    // The types may not have been written yet.
    return isGeneratedPath(file ?? specifier) ? { kind: 'generated types' } : undefined
  }

  /** Code may define things in a circle. What is met again while it is being worked out has no meaning. */
  #once(key: object, work: () => Meaning | undefined): Meaning | undefined {
    const known = this.#known.get(key)
    if (known !== undefined) return known ?? undefined
    this.#known.set(key, null)
    const meaning = work()
    if (meaning) this.#known.set(key, meaning)
    return meaning
  }

  #evaluate(source: Source, node: Node): Meaning | undefined {
    const access = accessIn(node)
    if (access) return this.member(this.of(source, access.object), access.key)
    const inner = wrappedIn(node)
    if (inner) {
      const meaning = this.of(source, inner)
      // The type `App.Hotel` is an instance, which has none of the children of the class.
      const isInstance = node.type === 'TSTypeReference' && nameIn(meaning)?.file && !this.#isTypeAlias(source, inner)
      return isInstance ? undefined : meaning
    }
    if (node.type === 'TSImportType' && node.qualifier) return this.of(source, node.qualifier)
    const specifier = loadedSpecifier(node)
    if (specifier === undefined) return this.#returnedBy(source, node) ?? { kind: 'other', source, node }
    const module = this.module(source, specifier)
    // Unlike `import`, `require` gives what `module.exports` was replaced with.
    const isRequire = node.type === 'CallExpression' || node.type === 'TSExternalModuleReference'
    const replaced =
      isRequire && module?.kind === 'module' ? this.#assigned(module.source, 'module.exports') : undefined
    return replaced && replaced.kind !== 'other' ? replaced : module
  }

  #isTypeAlias(source: Source, node: Node): boolean {
    const declarations = source.bindings.get(node)?.declarations ?? []
    return declarations.some(({ parent }) => parent?.node.type === 'TSTypeAliasDeclaration')
  }

  #unbound(source: Source, node: Node): Meaning | undefined {
    const specifier = source.importTypes.get(node)
    return specifier === undefined
      ? this.#global(nameOf(node))
      : this.member(this.module(source, specifier), nameOf(node))
  }

  #global(key: string): Meaning | undefined {
    if (key === 'globalThis' || key === 'global') return { kind: 'globalThis' }
    if (isBuiltInGlobal(key)) return undefined
    const assigner = this.#assigners.get(`globalThis.${key}`)
    if (assigner) return this.#assigned(assigner, `globalThis.${key}`)
    const shown = this.#setting.cores.filter(({ global }) => global)
    return shown.flatMap((core) => this.member(this.#rootOf(core), key) ?? [])[0]
  }

  #returnedBy(source: Source, node: Node): Meaning | undefined {
    const { key = '', object, args = [] } = methodCallIn(node) ?? {}
    const receiver = object && this.of(source, object)
    if (CHAINED.has(key)) return receiver?.kind === 'loader' || receiver?.kind === 'other' ? receiver : undefined
    if (receiver?.kind !== 'loader') return undefined
    if (key === 'setup') return this.#rootOf(receiver.core)
    const cpath = key === 'constantize' || key === 'safeConstantize' ? stringValue(args[0]) : undefined
    const found = cpath === undefined ? undefined : followCpath(cpath, receiver.core, this.#setting.tops)
    return found?.rest.length === 0 ? meaningOfName(found.name) : undefined
  }

  #valueGivenTo(source: Source, { node, key, parent }: Place): Meaning | undefined {
    const owner = parent?.node
    if (!parent || !owner) return undefined
    switch (owner.type) {
      case 'VariableDeclarator':
        return owner.init ? this.of(source, owner.init) : undefined
      case 'AssignmentExpression':
        return this.of(source, owner.right)
      case 'AssignmentPattern':
      case 'TSParameterProperty':
        return this.#valueGivenTo(source, parent)
      case 'Property':
        return this.member(this.givenTo(source, parent.parent as Place), keyOf(owner))
      case 'TSTypeAliasDeclaration':
        return this.of(source, owner.typeAnnotation)
      case 'TSImportEqualsDeclaration':
        return this.of(source, owner.moduleReference)
      case 'ImportSpecifier':
      case 'ImportDefaultSpecifier':
      case 'ImportNamespaceSpecifier': {
        const { specifier = '', path = [] } = source.table.imports.get(nameOf(node)) ?? {}
        return this.#down(this.module(source, specifier), path)
      }
    }
    // As in `import('./app.js').then(({ App }) => ...)`.
    const call =
      key === 'params' && (owner as { params: Node[] }).params[0] === node && methodCallIn(parent.parent?.node)
    const promised = call && call.key === 'then' && call.args[0] === owner ? this.of(source, call.object) : undefined
    return promised?.kind === 'module' ? promised : undefined
  }

  /** A parameter such as `app: typeof App` is taken for the namespace itself. */
  #namespaceTyped(source: Source, annotation: Node | null | undefined): Meaning | undefined {
    const meaning = annotation ? this.of(source, annotation) : undefined
    return meaning?.kind === 'module' || (meaning?.kind === 'name' && !meaning.name.file) ? meaning : undefined
  }

  #exported(module: Source, key: string): Meaning | undefined {
    const source = this.#setting.sources.exporterOf(module, key)
    const alias = source?.table.exports.get(key)
    if (!source || !alias) {
      const replaced = this.#assigned(module, 'module.exports')
      const whole = replaced ?? { kind: 'module', source: module }
      const own = this.#assigned(module, `module.exports.${key}`) ?? this.member(replaced, key)
      return own ?? (key === 'default' && module.assignments.size > 0 ? whole : undefined)
    }
    return this.#once(alias, () => {
      if (alias.specifier !== undefined) return this.#down(this.module(source, alias.specifier), alias.path)
      const [local = '', ...rest] = alias.path
      const binding = source.top.bindings.get(local)
      // The default export may be any expression.
      const [expression] = source.table.declarations.get(local) ?? []
      return this.#down(binding ? this.ofBinding(source, binding) : expression && this.of(source, expression), rest)
    })
  }

  #assigned(source: Source, target: string): Meaning | undefined {
    const value = source.assignments.get(target)
    return value && this.of(source, value)
  }

  #down(start: Meaning | undefined, keys: readonly string[]): Meaning | undefined {
    return keys.reduce((holder, key) => this.member(holder, key), start)
  }

  #rootOf(core: LoaderCore): Meaning | undefined {
    return meaningOfName(this.#setting.tops.get(core.root))
  }
}
