import type { Node } from 'oxc-parser'
import type { LoaderCore } from '../../autoload/loader/core.js'
import { SHAPING_METHODS } from '../../generate/source/makes-loader.js'
import type { Name } from './names.js'
import type { Source } from './source.js'

/** What an expression or a type stands for, as far as the text shows. */
export type Meaning =
  | { readonly kind: 'name'; readonly name: Name }
  | { readonly kind: 'loader'; readonly core: LoaderCore }
  /** A module of the package, or a promise of one. */
  | { readonly kind: 'module'; readonly source: Source }
  | { readonly kind: 'generated types' | 'globalThis' }
  /** Anything else, by the node that makes or declares it. */
  | { readonly kind: 'other'; readonly source: Source; readonly node: Node }

export function nameIn(meaning: Meaning | undefined): Name | undefined {
  return meaning?.kind === 'name' ? meaning.name : undefined
}

export function meaningOfName(name: Name | undefined): Meaning | undefined {
  return name && { kind: 'name', name }
}

export function isSame(a: Meaning | undefined, b: Meaning | undefined): boolean {
  return a !== undefined && b !== undefined && Object.entries(a).every(([key, part]) => Reflect.get(b, key) === part)
}

/** The methods of a loader that give the loader back. */
export const CHAINED = new Set([
  ...SHAPING_METHODS,
  ...['inflect', 'enableReloading', 'log', 'recordDependency', 'onSetup', 'onLoad', 'onUnload'],
])
