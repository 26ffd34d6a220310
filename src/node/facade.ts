// A facade is a module of Node's that stands for one of the runner's, so that `import` doesn't evaluate the file again.
import { fileInstance } from './bridge-linking.js'
import { type Exports, isObject } from './loaded-module.js'
import { declaredFormat } from './package-json.js'
import { runsFromSource } from './require.js'

/** How a facade finds the module it stands for. Its source can reach nothing but globals. */
const HANDOVER = 'typewerk.facades'

export interface Facade {
  /** Called when Node evaluates the facade. One that awaits waits for the result. */
  start(): unknown
  /** If there is one, each `import()` gives what this gives, and not the facade. */
  current?(): Promise<Exports>
  /** Set once Node has evaluated the facade. Copying the exports anew is how an `export let` stays live. */
  copy?(exports: Exports): void
}

const facades = new Map<string, Facade | undefined>()

/** Gives the source of the module that Node is to have for `file`. */
export function facadeSource(file: string, names: readonly string[], awaits: boolean, facade: Facade): string {
  const { pattern, list } = variablesFor(names.filter((name) => name !== 'then' || !facade.current))
  facades.set(file, facade)
  // `import()` resolves its promise with the namespace, and so calls an export named `then`.
  const then = 'export const then = (resolve, reject) => void facade.current().then(resolve, reject)'
  return `const facade = ${handOver(file, facade)}
var ${pattern} = { __proto__: null }
export ${list}
facade.copy = (exports) => (${pattern} = exports)
${awaits ? 'await ' : ''}facade.start()
${facade.current ? then : ''}`
}

/** For exports that are ready and never change. Most are such, and this costs half as much. */
export function constantFacadeSource(file: string, names: readonly string[], exports: Exports): string {
  facades.set(file, undefined)
  return sourceExporting(names, handOver(file, exports))
}

/** The source of a module that exports these properties of an expression's value. */
export function sourceExporting(names: readonly string[], expression: string): string {
  const { pattern, list } = variablesFor(names)
  return `const ${pattern} = ${expression}; export ${list}`
}

/**
 * Whether plain Node would take a file that we ran as CommonJS for an ES module, as it does ES syntax where no format
 * is declared. An import must then see the file's own default export. Under tsx and `typewerk/register` it is CommonJS.
 */
export function isWrittenAsEsModule(file: string, exports: unknown): exports is Exports {
  return !runsFromSource() && !declaredFormat(file) && isObject(exports) && Boolean(exports.__esModule)
}

/** Keeps Node from evaluating such a file a second time, as an ES module. */
export function shareCommonJs(file: string, exports: unknown): void {
  if (isWrittenAsEsModule(file, exports) && !hasFacade(file))
    fileInstance(file, constantFacadeSource(file, Object.keys(exports), exports))
}

function variablesFor(names: readonly string[]): { pattern: string; list: string } {
  const quoted = names.map((name) => JSON.stringify(name))
  return {
    pattern: `{ ${quoted.map((name, index) => `${name}: v${index}`)} }`,
    list: `{ ${quoted.map((name, index) => `v${index} as ${name}`)} }`,
  }
}

/** Only this copy's facades count. A facade made by another copy of Typewerk is treated as a module of Node's. */
export function hasFacade(file: string): boolean {
  return facades.has(file)
}

export function anyCopyHasFacade(file: string): boolean {
  return handovers().has(file)
}

export function updateFacade(file: string, exports: Exports): void {
  facades.get(file)?.copy?.(exports)
}

/** Stores the value on a global, and gives the expression by which a facade's source reads it. */
function handOver(file: string, value: object): string {
  handovers().set(file, value)
  return `globalThis[Symbol.for('${HANDOVER}')].get(${JSON.stringify(file)})`
}

function handovers(): Map<string, object> {
  const key = Symbol.for(HANDOVER)
  if (!(key in globalThis)) Object.defineProperty(globalThis, key, { value: new Map() })
  return Reflect.get(globalThis, key)
}
