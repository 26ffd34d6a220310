// Tells from the text which expressions give a loader or its root namespace, across the files of a package.
import type { Node } from 'oxc-parser'
import { withoutParentheses } from '../../compile/syntax/walk.js'
import { SHAPING_METHODS } from '../source/makes-loader.js'
import { propertyRead } from '../source/syntax.js'
import { type Module, WHOLE } from './module.js'
import type { Binding, ModuleGraph } from './module-graph.js'

/** `Loader` is the class. `made` is the expression that makes the loader, by which one is told from another. */
export type LoaderValue =
  { readonly kind: 'typewerk' | 'Loader' } | { readonly kind: 'loader' | 'root'; readonly made: Node }

/** The methods whose whole effect shows in the names, or that mean nothing once files are imported. Each gives the loader. */
const CONFIGURING = new Set([...SHAPING_METHODS, 'inflect', 'enableReloading', 'log'])

export class LoaderValues {
  readonly #graph: ModuleGraph
  readonly #declared = new Map<Node, LoaderValue | undefined>()

  constructor(graph: ModuleGraph) {
    this.#graph = graph
  }

  /** For a top-level name of the module. */
  ofName(module: Module, local: string): LoaderValue | undefined {
    const link = module.imports.get(local)
    if (link?.specifier !== 'typewerk') return this.ofBinding(this.#graph.bindingOf(module, local))
    return link.name === WHOLE ? { kind: 'typewerk' } : link.name === 'Loader' ? { kind: 'Loader' } : undefined
  }

  ofExport(module: Module, name: string): LoaderValue | undefined {
    return this.ofBinding(this.#graph.exportOf(module, name))
  }

  ofBinding(binding: Binding | undefined): LoaderValue | undefined {
    const declaration = binding?.module.declarations.get(binding.name)
    if (!binding || !declaration) return undefined
    if (!this.#declared.has(declaration)) {
      // Declarations may name each other in a circle.
      this.#declared.set(declaration, undefined)
      const isVariable = declaration.type === 'VariableDeclarator'
      const value = isVariable ? declaration.id.type === 'Identifier' && declaration.init : declaration
      const found = value ? this.of(binding.module, value) : undefined
      this.#declared.set(declaration, found && 'made' in found ? found : undefined)
    }
    return this.#declared.get(declaration)
  }

  /** For an expression whose first name is a top-level one. */
  of(module: Module, expression: Node): LoaderValue | undefined {
    const node = withoutParentheses(expression)
    switch (node.type) {
      case 'Identifier':
        return this.ofName(module, node.name)
      case 'NewExpression':
        return this.of(module, node.callee)?.kind === 'Loader' ? { kind: 'loader', made: node } : undefined
      case 'MemberExpression':
        return this.#ofProperty(module, node.object, propertyRead(node))
      case 'CallExpression': {
        const method = propertyRead(node.callee) ?? ''
        const receiver = 'object' in node.callee ? this.of(module, node.callee.object) : undefined
        if (receiver?.kind === 'Loader') return method === 'forPackage' ? { kind: 'loader', made: node } : undefined
        if (receiver?.kind !== 'loader') return undefined
        return method === 'setup' ? { ...receiver, kind: 'root' } : CONFIGURING.has(method) ? receiver : undefined
      }
      default:
        return undefined
    }
  }

  #ofProperty(module: Module, object: Node, property: string | undefined): LoaderValue | undefined {
    if (property === undefined) return undefined
    // As in `import * as entry from './index.js'`, and then `entry.Shop`.
    const binding = object.type === 'Identifier' ? this.#graph.bindingOf(module, object.name) : undefined
    if (binding?.name === WHOLE) return this.ofExport(binding.module, property)
    const holder = this.of(module, object)
    if (holder?.kind === 'typewerk') return property === 'Loader' ? { kind: 'Loader' } : undefined
    return holder?.kind === 'loader' && property === 'root' ? { ...holder, kind: 'root' } : undefined
  }
}
