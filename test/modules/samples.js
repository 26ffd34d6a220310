// TypeScript whose meaning is easy to get wrong. Each sample's `result` must be what it is after tsc.
// Those that need tsc are the kinds that docs/typescript.md lists for a project without TypeScript.

export const SHARED = {
  'src/lib/kinds.ts': `export enum Tone { Warm = 'warm', Cold = 'cold' }
    export enum Rank { First = 1, Second }
    export const enum Flag { Read = 1 << 0, Write = 1 << 1 }
    export const BASE = 40
    export type Id = string
    export type Ids = readonly Id[]
    export interface Shape { sides: number }
    export interface Callback { (): void }
    export class Money { cents = 0 }`,
  'src/lib/barrel.ts': `export { Money, Shape, Tone, Id as Key } from './kinds.js'\nexport * from './kinds.js'`,
  'src/lib/noisy.ts': `export const enum Quiet { Yes = 'yes' }\nexport interface Noise {}\n;(globalThis as any).noise = true`,
  'src/node_modules/native/package.json': { name: 'native', main: 'index.js', types: 'index.d.ts' },
  'src/node_modules/native/index.js': 'exports.open = (mode) => mode',
  'src/node_modules/native/index.d.ts': `export declare const enum Mode { Fast = 7 }
    export type Size = number
    export declare function open(mode: Mode): Mode`,
  'src/globals.d.ts': `declare const enum Level { High = 9 }\ntype Stamp = number
    declare namespace NodeJS { type Port = number }\ndeclare module 'untyped' { type Token = string }`,
  'src/lib/adds-globals.ts': 'export {}\ndeclare global { type Tags = string[]; const enum Depth { Deep = 4 } }',
  'src/lib/counted.ts': `export enum Counted { One = 'one' }\n;(globalThis as any).counted = true`,
}

export const PLAIN = {
  'parameter properties and fields': `class A { late; given = 1; constructor(public first: number, readonly second = first + 1) {} }
    export const result = Object.entries(new A(5))`,
  enums: `enum E { A, B = 'b', C = 4, D = C * 2, F = \`t\` }\nexport const result = E`,
  'an enum declared twice': `enum E { A }\nenum E { B = A + 1 }\nexport const result = E`,
  'a namespace that merges with a class and a function': `class C {}\nnamespace C { export const x = 1 }
    function f() {}\nnamespace f { export let y = 2; y++ }\nexport const result = [C.x, f.y]`,
  'a namespace in two blocks': `namespace N { export const a = 2 }\nnamespace N { export const b = { a }.a * a }\nexport const result = N.b`,
  'types that a barrel passes on': `import * as barrel from './lib/barrel.js'\nexport const result = ['Shape', 'Key', 'Money'].map((name) => name in barrel)`,
  'an imported type that is exported again': `import { Shape, Money } from './lib/kinds.js'\nimport { IncomingHttpHeaders } from 'node:http'
    export { Shape, Money }\nexport default Shape\nexport const result = Money.name`,
  'imports that are left empty': `import {} from './lib/noisy.js'\nimport { type Noise } from './lib/noisy.js'\nexport { Noise as N } from './lib/noisy.js'
    export const result = (globalThis as any).noise`,
  'an import by require': `import os = require('node:os')\nexport const result = typeof os.EOL`,
  using: `const order: string[] = []
    function run() { using a = { [Symbol.dispose]: () => void order.push('a') }, b = { [Symbol.dispose]: () => void order.push('b') }; order.push('body') }
    run()\nexport const result = order`,
  'imports in every position': `import { Money, BASE } from './lib/kinds.js'\nimport * as kinds from './lib/kinds.js'
    const shadowed = (BASE: number, other = BASE) => { { let Money = 1; return Money + other } }
    function hoisted(early = BASE) { var BASE2 = early; return BASE2 }
    class Rich extends Money { [BASE] = typeof Money }
    export const result = [{ BASE }, new Money, new kinds.Money().cents, shadowed(1), hoisted(), new Rich, \`\${BASE}\`]`,
}

export const PLAIN_NEEDING_TSC = {
  'const enums of other files, packages and globals': `import { Flag } from './lib/barrel.js'\nimport { Quiet } from './lib/noisy.js'\nimport { Mode, open } from 'native'
    export const result = [Flag.Read | Flag.Write, Quiet.Yes, open(Mode.Fast), Level.High, Depth.Deep, (globalThis as any).noise]`,
  'a const enum by way of its module': `import * as kinds from './lib/kinds.js'\nexport const result = [kinds.Flag.Write, 'Flag' in kinds]`,
  'a static field that calls a function which uses the class': `function make() { return new A() }
    export class A { static given = 1; static first = (() => { try { return make() } catch { return 'too early' } })() }
    export const result = A.first`,
  'an enum made of imported constants': `import { BASE, Tone } from './lib/barrel.js'\nenum E { A = BASE + 2, B = Tone.Warm }\nexport const result = E`,
}

export const DECORATORS = {
  'the order of standard decorators and their initializers': `const log: string[] = []
    const d = (label: string): any => {
      log.push('evaluate ' + label)
      return (_: unknown, c: any) => {
        log.push(['apply', label, c.kind, String(c.name), c.static, c.private, Object.keys(c.access ?? {})].join(' '))
        c.addInitializer(() => void log.push('initialize ' + label))
      }
    }
    const key = Symbol('key')
    @d('outer') @d('inner') class A {
      @d('field') field = log.push('field value')
      @d('method') method() {}
      @d('static field') static shared = log.push('static value')
      @d('getter') get size() { return 1 }
      @d('static method') static make() {}
      @d('accessor') accessor count = log.push('accessor value')
      @d('computed') [key]() {}
      @d('private') #hidden() {}
      @d('setter') set size(value) {}
    }
    new A()\nexport const result = [log, Reflect.ownKeys(A.prototype), A.name]`,
  'standard decorators that replace things': `const twice = (f: any) => function (this: any, ...args: any[]) { return 2 * f.apply(this, args) }
    const plus = (n: number) => () => (value: number) => value * 10 + n
    const watched = ({ get, set }: any): any => ({ get() { return get.call(this) + 100 }, set(v: number) { set.call(this, -v) }, init: (v: number) => v + 1 })
    const sub = (Base: any): any => class Sub extends Base { static replaced = true }
    class Base { base() { return 3 } }
    @sub export class A extends Base {
      @plus(1) @plus(2) field = 0
      @watched accessor open = 1
      @watched accessor #secret = 5
      @watched static accessor total = 7
      @twice #method() { return this.base() }
      @twice get #getter() { return 4 }
      static self() { return A }
      all() { this.#secret = 2; return [this.field, this.open, this.#secret, this.#method(), this.#getter] }
    }
    const made = (tag: number) => class { @plus(tag) value = 0 }
    const Named = @((_: any, c: any) => void (globalThis.told = c.name)) class {}
    export const result = [new A().all(), A.total, A.self() === A, (A as any).replaced, [1, 2].map(made).map((C) => new C().value), Named.name, globalThis.told]`,
}

const NOTE = `import 'reflect-metadata'
  const note: any = () => {}
  const typesOf = (C: any, keys: string[]) => keys.map((key) => Reflect.getMetadata('design:type', C.prototype, key)?.name)\n`

export const METADATA = {
  'classes, enums and interfaces of other files': `${NOTE}import { Money, Rank, Shape, Tone } from './lib/barrel.js'\nimport { Server, ServerOptions } from 'node:http'
    class A { @note a: Money; @note b: Tone; @note c: Rank; @note d: Shape; @note e: Tone.Warm; @note f: Server; @note g: ServerOptions; @note h: Date }
    export const result = typesOf(A, [...'abcdefgh'])`,
  'globals that Node’s types add to': `${NOTE}class A { @note a: Array<1>; @note b: Uint8Array; @note c: Error; @note d: Promise<1> }
    export const result = typesOf(A, [...'abcd'])`,
  'unions, accessors and methods': `${NOTE}import { Id, Money, Rank } from './lib/kinds.js'
    class A {
      @note a: Money | null; @note b: Id | 'x'; @note c: Id | number; @note d: readonly Id[]; @note e: never; @note f?: Rank.First | 2
      @note get g(): Id { return '' } set g(value) {}
      @note set h(value: Money) {}
      @note is(value: unknown, { a }: Money = new Money(), ...rest: Array<Rank>): value is Id { return true }
    }
    export const result = [typesOf(A, [...'abcdefgh']), ...['paramtypes', 'returntype'].map((key) => Reflect.getMetadata('design:' + key, A.prototype, 'is'))]`,
  'what the decorator of a parameter finds, and the order of all': `${NOTE}import { Money } from './lib/kinds.js'
    const log: unknown[] = []
    const d = (label: string): any => (target: any, key: any) => void log.push([label, Reflect.getMetadata('design:paramtypes', target, key)])
    @d('class') export class A {
      constructor(@d('first') private money: Money, last: string) {}
      @d('method') take(first: number, @d('outer') @d('inner') second: Money) { return A }
      @d('field') field: boolean
    }
    export const result = [log, new A(new Money(), '').take(1, null) === A]`,
  'an enum that only metadata names is still imported': `${NOTE}import { Counted } from './lib/counted.js'
    class A { @note a: Counted }\nexport const result = [typesOf(A, ['a']), (globalThis as any).counted]`,
}

export const METADATA_NEEDING_TSC = {
  'types of the standard library': `${NOTE}class A {
      @note a: Promise<string>; @note b: Map<1, 1>; @note c: ReadonlyArray<1>; @note d: Record<string, 1>; @note e: Partial<A>
      @note f: Uint8Array; @note g: Intl.Collator; @note h: PropertyDecorator; @note i: Buffer; @note j: BufferEncoding
    }
    export const result = typesOf(A, [...'abcdefghij'])`,
  'types that only the checker can work out': `${NOTE}type Later = Awaited<Promise<number>>
    class A<T extends string> { @note a: Promise<1>; @note b: Later; @note c: Symbol; @note d: URL; @note e: Uppercase<'a'>; @note f: T }
    export const result = typesOf(A, [...'abcdef'])`,
  'types of Node, of declared modules and of global blocks': `${NOTE}import { RequestListener, Server } from 'node:http'\nimport { Token } from 'untyped'
    class A { @note a: RequestListener; @note b: Server; @note c: Token; @note d: NodeJS.Signals; @note e: NodeJS.Port; @note f: Tags }
    export const result = typesOf(A, [...'abcdef'])`,
  'static and abstract members, and a class in a function': `${NOTE}import type { Id } from './lib/kinds.js'
    abstract class A { @note abstract a: Id; @note static b: number = 1 }
    function make() { type Local = Id; class B { @note a: Local }; return B }
    export const result = [typesOf(A, ['a']), Reflect.getMetadata('design:type', A, 'b'), typesOf(make(), ['a'])]`,
  'aliases of other files, packages and globals': `${NOTE}import { Callback, Ids, Key, Shape } from './lib/barrel.js'\nimport type { Size } from 'native'
    type Local = Key | 'other'
    class A { @note a: Key; @note b: Ids; @note c: Size; @note d: Local; @note e: Shape['sides']; @note f: Callback; @note g: Stamp; @note h: Shape['sides'][] }
    export const result = typesOf(A, [...'abcdefgh'])`,
  'parameters and return types': `${NOTE}import { Id, Money } from './lib/kinds.js'
    @note class A { constructor(id: Id, money?: Money, loose = 1) {} @note async find(...ids: Id[]) {} }
    export const result = [Reflect.getMetadata('design:paramtypes', A), ...['paramtypes', 'returntype'].map((key) => Reflect.getMetadata('design:' + key, A.prototype, 'find'))]`,
}

export const COMMONJS = {
  'an import runs where it stands': `const before = 'ran' in globalThis\nimport { order } from './lib/order.js'\nexport const result = [before, order]`,
  'an export can be replaced from outside': `import * as kinds from './lib/kinds.js'\nimport { BASE } from './lib/kinds.js'
    const loaded = require('./lib/kinds.js')\nloaded.BASE++\nexport const result = [BASE, kinds.BASE]\nloaded.BASE--`,
  'default imports of packages and modules': `import os, * as all from 'node:os'\nimport first from './lib/order.js'
    export const result = [os === require('node:os'), all.default === os, first, this === exports]`,
  'the keys of exports, their order, and what they hold before the file has run': `const early = Object.entries(exports)
    export const rate = 1, twice = () => rate * 2, wrapped = (async () => {}) as unknown
    export class Thing {}\nexport enum Tone { Low }\nexport function hoisted() {}\nexport default class {}
    export { Money as Cash } from './lib/kinds.js'\nexport * as kinds from './lib/kinds.js'\nexport * from './lib/order.js'
    const shapes = Object.entries(Object.getOwnPropertyDescriptors(exports)).map(([name, own]) => [name, 'get' in own, own.configurable, own.value?.name])
    export const result = [early, shapes]`,
  'the file reads its own stubbed constant, but not its stubbed function': `export const rate = 1\nexport function tax() { return 1 }
    Object.assign(exports, { rate: 2, tax: () => 2 })\nexport const result = [rate, tax(), { rate }]`,
  'every kind of assignment reaches the exports': `export let direct = 0\nlet copied = 0\nexport { copied, copied as again }
    const seen = []
    const note = (value: unknown) => seen.push([value, exports.direct, exports.copied, exports.again])
    note(direct++); note(copied++); note(copied += 2); note([direct, copied] = [7, 8]); note({ direct } = { direct: 9 })
    for (copied of [5]) note(0)
    export const result = seen`,
  'an imported function is called with no this': `import { self } from './lib/order.js'\nexport const result = [self(), self\`\`, self?.()]`,
  'a namespace and import() of what is no ES module': `import * as os from 'node:os'\nimport * as native from 'native'
    export const result = [Object.keys(native), os.default === require('node:os'), import('./lib/order.js') instanceof Promise]`,
}

export const COMMONJS_SHARED = {
  'src/lib/order.ts': `Object.assign(globalThis, { ran: true })\nexport const order = 'ran'\nexport default 'first'
    export function self() { return typeof this }`,
}

export const COMMONJS_NEEDING_TSC = {
  'an import that is called through a cast': `import { self } from './lib/order.js'\nexport const result = (self as any)()`,
  'an exported function behind a cast': `export const cast = function () {} as any\nexport const result = cast.name`,
}

const FACTORIES = `const h = (tag: unknown, _: unknown, ...children: unknown[]) => [tag, children]
  const Ui = { createElement: h, Fragment: 'fragment' }\n`

/** By the options that each needs. */
export const JSX = [
  [{ jsxFactory: 'h', jsxFragmentFactory: 'null' }, `${FACTORIES}export const result = <>a<b /></>`],
  [{ reactNamespace: 'Ui' }, `${FACTORIES}export const result = <>a</>`],
  [{}, `/* @jsx h */\n/* @jsxFrag null */\n${FACTORIES}export const result = <>a</>`],
  [{ jsxFactory: 'h' }, `// @jsx missing\n${FACTORIES}export const result = <a />`],
]
