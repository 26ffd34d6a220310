// Applies standard decorators for a project that has no TypeScript. See compile/lowering/decorators.ts.
import { isObject } from '../../node/loaded-module.js'

type Callable = (this: unknown, ...args: unknown[]) => unknown
type Kind = 'method' | 'getter' | 'setter' | 'field' | 'accessor'
type Access = Record<'get' | 'set' | 'has', unknown>

interface Member {
  readonly decorators: readonly Callable[]
  readonly kind: Kind
  readonly isStatic: boolean
  name: string | symbol
  /** Reads and writes a private member. Only code in the class can do so, so the class supplies it. */
  readonly access: Access | undefined
  /** The key under which the class holds a private member's functions until they are decorated. */
  readonly hidden: symbol
  functions: PropertyDescriptor
  readonly initializers: Callable[]
  readonly extraInitializers: Callable[]
}

/**
 * Decorators are evaluated in the computed key of an empty method. This is that key, and `apply` deletes the method.
 */
const SCAFFOLD = Symbol('scaffold')

const PART = { method: 'value', getter: 'get', setter: 'set' } as const

export function decorate(name: string, decorators: Callable[], define: (decoration: ClassDecoration) => unknown) {
  const decoration = new ClassDecoration(name, decorators)
  define(decoration)
  return decoration.end()
}

class ClassDecoration {
  /** The class as it was written. */
  original!: Callable
  #result!: Callable
  readonly #name: string
  readonly #decorators: readonly Callable[]
  readonly #members: Member[] = []
  readonly #atStart = { instance: [] as Callable[], static: [] as Callable[] }
  readonly #atEnd: Callable[] = []

  constructor(name: string, decorators: readonly Callable[]) {
    this.#name = name
    this.#decorators = decorators
  }

  add(decorators: Callable[], kind: Kind, isStatic: boolean, name: string, access: Access | undefined): symbol {
    const rest = { hidden: Symbol(name), functions: {}, initializers: [], extraInitializers: [] }
    this.#members.push({ decorators, kind, isStatic, name, access, ...rest })
    return SCAFFOLD
  }

  /** The computed key of the member that was added last. */
  key(key: unknown): string | symbol {
    const member = this.#member(this.#members.length - 1)
    member.name = typeof key === 'symbol' ? key : String(key)
    return member.name
  }

  place(index: number): string | symbol {
    const { access, hidden, name } = this.#member(index)
    return access ? hidden : name
  }

  /** Runs when the methods are in place, and before any static field. Gives the class that its name stands for. */
  apply(original: Callable): Callable {
    this.original = this.#result = original
    Reflect.deleteProperty(original, SCAFFOLD)
    if (original.name === '') Object.defineProperty(original, 'name', { value: this.#name })
    const key: symbol | undefined = Reflect.get(Symbol, 'metadata')
    const metadata = key && Object.create(Object.getPrototypeOf(original)[key] ?? null)
    const rank = ({ kind, isStatic }: Member) => (kind === 'field' ? 2 : 0) + (isStatic ? 0 : 1)
    for (const member of this.#members.toSorted((a, b) => rank(a) - rank(b))) this.#decorateMember(member, metadata)
    for (const decorator of this.#decorators.toReversed()) {
      const context = { kind: 'class', name: this.#name, metadata }
      this.#result = callable(call(decorator, this.#result, context, this.#atEnd)) ?? this.#result
    }
    const isDecorated = this.#decorators.length > 0 || this.#members.some(({ decorators }) => decorators.length > 0)
    if (key && isDecorated)
      Object.defineProperty(this.#result, key, {
        value: metadata,
        enumerable: true,
        configurable: true,
        writable: true,
      })
    runAll(this.#atStart.static, this.#result)
    return this.#result
  }

  begin(instance: object): void {
    runAll(this.#atStart.instance, instance)
  }

  initial(index: number, holder: object, value?: unknown): unknown {
    return this.#member(index).initializers.reduce((current, initializer) => initializer.call(holder, current), value)
  }

  finish(index: number, holder: object): void {
    runAll(this.#member(index).extraInitializers, holder)
  }

  method(index: number): unknown {
    return this.#member(index).functions.value
  }

  get(index: number, holder: object): unknown {
    return this.#member(index).functions.get?.call(holder)
  }

  set(index: number, holder: object, value: unknown): void {
    this.#member(index).functions.set?.call(holder, value)
  }

  end(): Callable {
    runAll(this.#atEnd, this.#result)
    return this.#result
  }

  #member(index: number): Member {
    return this.#members[index] as Member
  }

  #decorateMember(member: Member, metadata: unknown): void {
    const { kind, isStatic, name, access, initializers } = member
    const home: object = isStatic ? this.original : this.original.prototype
    const place = access ? member.hidden : name
    const functions = (kind === 'field' ? undefined : Object.getOwnPropertyDescriptor(home, place)) ?? {}
    const holdsValue = kind === 'field' || kind === 'accessor'
    const extra = holdsValue ? member.extraInitializers : this.#atStart[isStatic ? 'static' : 'instance']

    for (const decorator of member.decorators.toReversed()) {
      const context = {
        kind,
        name,
        static: isStatic,
        private: access !== undefined,
        access: accessTo(member),
        metadata,
      }
      const given =
        kind === 'field'
          ? undefined
          : kind === 'accessor'
            ? { get: functions.get, set: functions.set }
            : functions[PART[kind]]
      const result = call(decorator, given, context, extra)
      if (result === undefined) continue
      if (kind === 'accessor' && !isObject(result)) throw new TypeError('Object expected')
      const { get, set, init } =
        kind === 'accessor' ? (result as Record<string, unknown>) : { get: undefined, set: undefined, init: result }
      if (!holdsValue) functions[PART[kind]] = callable(result)
      else if (init !== undefined) initializers.unshift(callable(init) as Callable)
      if (get !== undefined) functions.get = callable(get)
      if (set !== undefined) functions.set = callable(set)
    }
    member.functions = functions
    if (access) Reflect.deleteProperty(home, place)
    else if (kind !== 'field') Object.defineProperty(home, place, functions)
  }
}

function accessTo({ kind, name, access }: Member): Partial<Access> {
  const { has, get, set } = access ?? {
    has: (holder: object) => name in holder,
    get: (holder: object) => Reflect.get(holder, name),
    set: (holder: object, value: unknown) => void Object.assign(holder, { [name]: value }),
  }
  return { has, ...(kind !== 'setter' && { get }), ...(kind !== 'method' && kind !== 'getter' && { set }) }
}

function call(decorator: Callable, value: unknown, context: object, extraInitializers: Callable[]): unknown {
  let isOver = false
  const addInitializer = (initializer: unknown) => {
    if (isOver) throw new TypeError('Cannot add initializers after decoration has completed')
    extraInitializers.push(callable(initializer ?? null) as Callable)
  }
  const result = decorator(value, { ...context, addInitializer })
  isOver = true
  return result
}

function callable(value: unknown): Callable | undefined {
  if (value !== undefined && typeof value !== 'function') throw new TypeError('Function expected')
  return value as Callable | undefined
}

function runAll(initializers: readonly Callable[], holder: unknown): void {
  for (const initializer of initializers) initializer.call(holder)
}
