import type { Tree } from '../../autoload/tree/tree.js'
import { literal } from '../../generate/generated-file.js'

/** A call of a loader's method that `check` advises. It is plain data, since it goes from one round to the next. */
export interface Call {
  readonly method: 'inflect' | 'asBarrel' | 'asModule' | 'doNotEagerLoad' | 'ignore'
  /** A pattern, or the basename to inflect. */
  readonly subject: string
  readonly name?: string
  /** The kind of fault that it is for, and the entries that have it. */
  readonly kind: string
  readonly paths: readonly string[]
  /** Whether it passes over a file whose code is broken, which hides the fault and mends nothing. */
  readonly hidesFault?: boolean
}

export function apply(tree: Tree, { method, subject, name = '' }: Call): void {
  if (method === 'inflect') tree.overrides.add({ [subject]: name })
  else if (method === 'ignore') tree.ignore([subject])
  else ({ asBarrel: tree.barrels, asModule: tree.wholeModules, doNotEagerLoad: tree.notEager })[method].add([subject])
}

/** Drops each inflection that a later one for the same basename has replaced. */
export function inForce(calls: readonly Call[]): Call[] {
  return [...new Map(calls.map((call) => [`${call.method} ${call.subject}`, call])).values()]
}

export function inlineCode(call: Call): string {
  return call.method === 'inflect' ? `loader.inflect({ ${itemOf(call)} })` : `loader.${call.method}(${itemOf(call)})`
}

const METHODS = ['inflect', 'asBarrel', 'asModule', 'doNotEagerLoad', 'ignore'] as const

/** The lines for the user to paste. */
export function pastedCode(calls: readonly Call[]): string[] {
  const statement = (method: Call['method'], hidesFault = false) => {
    const items = calls.filter((call) => call.method === method && Boolean(call.hidesFault) === hidesFault).map(itemOf)
    const [open, close] = method === 'inflect' ? ['({', '})'] : ['(', ')']
    return items.length === 0 ? [] : [`loader.${method}${open}`, ...items.sort().map((item) => `  ${item},`), close]
  }
  const broken = METHODS.flatMap((method) => statement(method, true))
  return [
    ...METHODS.flatMap((method) => statement(method)),
    ...(broken.length > 0 ? ['// Better mended than passed over: see the problems above.', ...broken] : []),
  ]
}

function itemOf({ subject, name }: Call): string {
  if (name === undefined) return literal(subject)
  // In brackets, `__proto__` is a key like any other.
  return `${subject === '__proto__' ? `[${literal(subject)}]` : literal(subject)}: ${literal(name)}`
}
