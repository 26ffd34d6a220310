// The modules that stand for namespaces. Users get barrels, which bundlers see through. The package's own files import
// each name from its file, and get a view only where they use a namespace as a whole, as in `Shop.Billing[name]`.
import { join } from 'node:path'
import { ADDED } from '../build/output.js'
import { generatedHeader, literal } from '../generated-file.js'
import { Module, WHOLE } from './module.js'
import type { ModuleGraph } from './module-graph.js'
import type { Name } from './names.js'
import { exportText, importText, passOnText, type Source } from './statements.js'

/** The directory of the static copy that has the modules which the build makes up. */
export const GENERATED = ADDED

/** Children arrive as they do under a loader: a member of the same name wins, and a subclass can set its own. */
const HELPERS = `export function attach(holder, getters) {
  for (const [name, get] of Object.entries(getters)) {
    if (Object.prototype.hasOwnProperty.call(holder, name)) continue;
    const open = { enumerable: true, configurable: true };
    const set = function (value) { Object.defineProperty(this, name, { ...open, writable: true, value }); };
    Object.defineProperty(holder, name, { ...open, get, set });
  }
}

export const noLoader = /* @__PURE__ */ new Proxy({}, {
  get(_, key) {
    if (typeof key !== 'string' || key === 'then') return undefined;
    throw new Error(\`can't use loader.\${key}: this is the static copy of the package, which has no loader\`);
  },
});`

export function generatedModule(path: string, lines: readonly string[]): Module {
  return new Module(path, `${[generatedHeader('build'), ...(lines.length > 0 ? lines : ['export {};'])].join('\n')}\n`)
}

/** Makes each module at the first call that needs it. */
export class Barrels {
  readonly modules: Module[] = []
  readonly #directory: string
  readonly #graph: ModuleGraph
  readonly #paths = { barrel: new Map<Name, string>(), view: new Map<Name, string>() }
  readonly #taken = new Set<string>()
  #helpers: string | undefined

  constructor(directory: string, graph: ModuleGraph) {
    this.#directory = join(directory, GENERATED)
    this.#graph = graph
  }

  /** What the package's users get for a name. */
  publicSource(name: Name): Source {
    const { source, children } = name
    if (source && (source.name !== WHOLE || children.size === 0)) return source
    const file = this.#moduleFor('barrel', name, (path) => [
      ...(source ? passOnText(path, this.#graph.modules.get(source.file) as Module) : []),
      ...[...children.values()].map((child) => exportText(path, child.cname, this.publicSource(child))),
    ])
    return { file, name: WHOLE }
  }

  /** What the package's own files get for a name. A view has getters, so it may be imported before its files have run. */
  ownSource(name: Name): Source {
    const { source, children } = name
    if (source && (source.name !== WHOLE || children.size === 0)) return source
    const exported = source ? this.#graph.exportNamesOf(this.#graph.modules.get(source.file) as Module) : []
    if (!exported) return this.publicSource(name)
    const file = this.#moduleFor('view', name, (path) => {
      const members = [
        ...exported.map((key) => [key, { file: source?.file as string, name: key }] as const),
        ...[...children.values()].map((child) => [child.cname, this.ownSource(child)] as const),
      ]
      return [
        ...members.map(([, from], index) => importText(path, `$${index}`, from)),
        'export default /* @__PURE__ */ Object.freeze({\n  __proto__: null,',
        ...members.map(([key], index) => `  get ${literal(key)}() { return $${index}; },`),
        '});',
      ]
    })
    return { file, name: 'default' }
  }

  helper(name: 'attach' | 'noLoader'): Source {
    if (!this.#helpers) {
      this.#helpers = this.#newPath('helpers')
      this.modules.push(generatedModule(this.#helpers, [HELPERS]))
    }
    return { file: this.#helpers, name }
  }

  pathsOf(kind: 'barrel' | 'view'): Set<string> {
    return new Set(this.#paths[kind].values())
  }

  #moduleFor(kind: 'barrel' | 'view', name: Name, lines: (path: string) => string[]): string {
    const known = this.#paths[kind].get(name)
    if (known) return known
    const path = this.#newPath(kind === 'view' ? `${name.label}-view` : name.label)
    this.#paths[kind].set(name, path)
    this.modules.push(generatedModule(path, lines(path)))
    return path
  }

  /** Names may differ in case alone, which file names on macOS and Windows can't. */
  #newPath(label: string): string {
    const stem = label.replace(/[^\w.-]/g, '_').slice(-100)
    let unique = stem
    for (let count = 2; this.#taken.has(unique.toLowerCase()); count++) unique = `${stem}-${count}`
    this.#taken.add(unique.toLowerCase())
    return join(this.#directory, `${unique}.js`)
  }
}
