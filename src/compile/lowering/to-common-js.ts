// Turns the `import` and `export` in oxc's output into CommonJS, statement for statement as tsc 5.7 and later do. A
// program can see the details: the order of `exports`' keys, which of them a test can stub, and when a cycle finds them set.
import { basename } from 'node:path'
import type {
  ExportAllDeclaration,
  ExportNamedDeclaration,
  ImportDeclaration,
  ImportExpression,
  Node,
  VariableDeclaration,
} from 'oxc-parser'
import { CONTEXT } from '../compiled.js'
import { type Edits, literal, offsetOfToken } from '../syntax/edits.js'
import type { Reference } from '../syntax/references.js'
import { boundNames, declarationIn, declaredNames, isFunction, nameOf, stringValue } from '../syntax/walk.js'
import type { Analysed } from './es-module.js'
import { spellOutShorthand } from './expressions.js'
import { importedName } from './records.js'

export interface CommonJsStyle {
  /** `esModuleInterop`. */
  readonly interop: boolean
  /** Whether `import()` becomes `require`, as under `module: commonjs`. */
  readonly importsByRequire: boolean
  /** Whether the file is strict even if it has no `import` or `export`. */
  readonly alwaysStrict: boolean
  /** Whether it has `export =`. */
  readonly assignsExports: boolean
}

/** Functions that the code may call. They have tsc's names, by which Node's lexer finds what `export *` passes on. */
const HELPERS = {
  __createBinding: `function __createBinding(target, source, name) {
    const own = Object.getOwnPropertyDescriptor(source, name)
    const isFixed = own && ('get' in own ? source.__esModule : !own.writable && !own.configurable)
    Object.defineProperty(target, name, isFixed ? own : { enumerable: true, get: () => source[name] })
  }`,
  __exportStar: `function __exportStar(source, target) {
    for (const name in source)
      if (name !== 'default' && !Object.hasOwn(target, name)) __createBinding(target, source, name)
  }`,
  __importStar: `function __importStar(source) {
    if (source?.__esModule) return source
    const namespace = {}
    for (const name of Object.getOwnPropertyNames(source ?? {}))
      if (name !== 'default') __createBinding(namespace, source, name)
    return Object.defineProperty(namespace, 'default', { enumerable: true, value: source })
  }`,
  __importDefault: `function __importDefault(source) {
    return source?.__esModule ? source : { default: source }
  }`,
}

/** Adds the edits, and gives what is true of the program once they are made. */
export function toCommonJs(analysed: Analysed, style: CommonJsStyle, edits: Edits): Analysed {
  const { program, uses } = analysed
  const declared = new Set([...uses.declared, ...program.body.flatMap(namespacesIn)])
  const isMadeStrict = style.alwaysStrict || program.body.some(isModuleStatement)
  const converted = uses.importForms.filter(({ node }) => style.importsByRequire && node.type === 'ImportExpression')
  const later = converted.flatMap(({ node }) => stringValue((node as ImportExpression).source) ?? [])
  const requires = [...uses.requires, ...later.map((specifier) => ({ specifier, later: true }))]
  const importForms = uses.importForms.filter((place) => !converted.includes(place))
  const result = { ...analysed, uses: { ...uses, declared, requires, importForms }, isMadeStrict }
  new Conversion(result, style, edits).run(converted.map(({ node }) => node as ImportExpression))
  return result
}

class Conversion {
  readonly #analysed: Analysed
  readonly #style: CommonJsStyle
  readonly #edits: Edits
  /** The names of these two variables of CommonJS. They have others if the file declares its own. */
  readonly #exports: string
  readonly #requireFunction: string
  /** What stands for a variable in the code: `user_1.User` for an import, `exports.rate` for `export const rate`. */
  readonly #reads = new Map<string, string>()
  /** By variable, the exports that hold a copy of it, which each assignment must update. */
  readonly #copies = new Map<string, string[]>()
  readonly #helpers = new Set<keyof typeof HELPERS>()
  readonly #newNames = new Set<string>()

  constructor(analysed: Analysed, style: CommonJsStyle, edits: Edits) {
    this.#analysed = analysed
    this.#style = style
    this.#edits = edits
    this.#exports = analysed.uses.declared.has('exports') ? `${CONTEXT}Exports` : 'exports'
    this.#requireFunction = analysed.uses.declared.has('require') ? `${CONTEXT}Require` : 'require'
  }

  run(dynamicImports: readonly ImportExpression[]): void {
    const { code, program, uses, isMadeStrict } = this.#analysed
    const opening = [
      isMadeStrict ? '"use strict"; ' : '',
      uses.declared.has('exports') ? `const ${this.#exports} = arguments[0]; ` : '',
      uses.declared.has('require') ? `const ${this.#requireFunction} = arguments[1]; ` : '',
      program.body.some(isModuleStatement) && !this.#style.assignsExports ? this.#declareExports() : '',
    ]
    this.#edits.close(0, opening.join(''))
    for (const statement of program.body) this.#convert(statement)
    for (const reference of uses.references) this.#redirect(reference)
    for (const node of dynamicImports) this.#requireLater(node)

    if (this.#helpers.has('__exportStar') || this.#helpers.has('__importStar')) this.#helpers.add('__createBinding')
    // At the end they move no line.
    for (const name of this.#helpers)
      this.#edits.open(code.length, `\n${HELPERS[name].replaceAll('Object.', `${this.#object}.`)}`)
  }

  /** The code that gives `exports` its keys before anything is imported. Only functions have their values that early. */
  #declareExports(): string {
    const { program } = this.#analysed
    const functions = new Set(program.body.map(declarationIn).filter(isFunction).flatMap(declaredNames))
    const early = new Set<string>()
    const later: string[] = []
    const note = (name: string, variable: string | undefined, isCopy = true) => {
      if (variable !== undefined && isCopy) this.#copies.set(variable, [...(this.#copies.get(variable) ?? []), name])
      if (variable !== undefined && functions.has(variable)) early.add(variable)
      else later.push(name)
    }
    for (const statement of program.body) {
      if (statement.type === 'ExportAllDeclaration' && statement.exported) note(nameOf(statement.exported), undefined)
      else if (statement.type === 'ExportNamedDeclaration') {
        const { declaration, specifiers, source } = statement
        for (const { local, exported } of specifiers) note(nameOf(exported), source ? undefined : nameOf(local))
        for (const name of declaration ? declaredNames(declaration) : []) {
          const livesInExports = declaration?.type === 'VariableDeclaration' && !isEnum(declaration)
          if (livesInExports) this.#reads.set(name, member(this.#exports, name))
          note(name, name, !livesInExports)
        }
      } else if (statement.type === 'ExportDefaultDeclaration' && statement.declaration.type.endsWith('Declaration')) {
        const variable = this.#nameDefault(statement.declaration)
        this.#copies.set(variable, ['default', ...(this.#copies.get(variable) ?? [])])
        if (isFunction(statement.declaration)) early.add(variable)
      }
    }
    const keys = later.map((name) => `${member(this.#exports, name)} = void 0; `)
    const marker = `${this.#object}.defineProperty(${this.#exports}, "__esModule", { value: true }); `
    return marker + keys.join('') + [...early].map((variable) => this.#copy(variable)).join('')
  }

  /** The variable of a function or class that is the default export. One without a name is given tsc's. */
  #nameDefault(declaration: Node): string {
    const [own] = declaredNames(declaration)
    if (own !== undefined) return own
    const name = this.#newName('default')
    const { code } = this.#analysed
    const { start } = declaration
    this.#edits.open(isFunction(declaration) ? offsetOfToken(code, '(', start) : start + 'class'.length, ` ${name}`)
    if (!isFunction(declaration)) this.#edits.close(declaration.end, ` ${member(this.#exports, 'default')} = ${name};`)
    return name
  }

  #convert(statement: Node): void {
    const replace = (text: string) => this.#edits.replace(statement.start, statement.end, text)
    const declaration = declarationIn(statement)
    if (statement.type === 'ImportDeclaration') replace(this.#import(statement))
    else if (statement.type === 'ExportAllDeclaration') replace(this.#exportAll(statement))
    else if (statement.type === 'ExportNamedDeclaration' && !statement.declaration) replace(this.#exportList(statement))
    else if (statement.type === 'ExportDefaultDeclaration' && !declaration.type.endsWith('Declaration'))
      this.#edits.replace(statement.start, declaration.start, `${this.#exports}.default = `)
    else {
      if (declaration !== statement) this.#edits.replace(statement.start, declaration.start, '')
      const copies = isFunction(declaration) ? [] : declaredNames(declaration).map((name) => this.#copy(name))
      if (copies.join('')) this.#edits.close(statement.end, ` ${copies.join('')}`)
      if (declaration !== statement && declaration.type === 'VariableDeclaration' && !isEnum(declaration))
        this.#moveIntoExports(declaration)
    }
  }

  #import({ specifiers, source }: ImportDeclaration): string {
    if (specifiers.length === 0) return `${this.#require(source.value)};`
    const names = specifiers.map(importedName)
    const needsStar = names.includes(null) || (names.includes('default') && names.some((name) => name !== 'default'))
    const helper = needsStar ? '__importStar' : names.includes('default') ? '__importDefault' : undefined
    const namespace = specifiers[names.indexOf(null)]?.local.name
    const module = namespace ?? this.#newName(source.value)
    let text = `const ${module} = ${this.#withInterop(helper, this.#require(source.value))}; `
    for (const specifier of specifiers) {
      const [variable, name] = [specifier.local.name, importedName(specifier)]
      if (name !== null) this.#reads.set(variable, member(module, name))
      if (specifier.type !== 'ImportSpecifier') text += this.#copy(variable)
      else for (const exported of this.#copies.get(variable) ?? []) text += this.#getter(exported, this.#read(variable))
    }
    return text
  }

  #exportAll({ exported, source }: ExportAllDeclaration): string {
    const module = this.#require(source.value)
    if (exported) return `${member(this.#exports, nameOf(exported))} = ${this.#withInterop('__importStar', module)};`
    this.#helpers.add('__exportStar')
    return `__exportStar(${module}, ${this.#exports});`
  }

  #exportList({ specifiers, source }: ExportNamedDeclaration): string {
    if (source) {
      const module = this.#newName(source.value)
      const getters = specifiers.map(({ local, exported }) => {
        const holder = this.#withInterop(nameOf(local) === 'default' ? '__importDefault' : undefined, module)
        return this.#getter(nameOf(exported), member(holder, nameOf(local)))
      })
      return `var ${module} = ${this.#require(source.value)}; ${getters.join('')}`
    }
    // A variable is copied where it is declared. That leaves a `var` inside a block.
    const { program, records } = this.#analysed
    const atTopLevel = new Set(program.body.map(declarationIn).flatMap(declaredNames))
    const others = specifiers.map(({ local }) => nameOf(local))
    return others.map((name) => (atTopLevel.has(name) || records.imports.has(name) ? '' : this.#copy(name))).join('')
  }

  /** `export const rate = 2` becomes `exports.rate = 2`. A function keeps its variable too, since that names it. */
  #moveIntoExports({ start, kind, declarations }: VariableDeclaration): void {
    this.#edits.replace(start, start + kind.length, '')
    for (const declarator of declarations) {
      const { id, init, end } = declarator
      if (declarator !== declarations.at(-1)) {
        const comma = offsetOfToken(this.#analysed.code, ',', end)
        this.#edits.replace(comma, comma + 1, ';')
      }
      if (id.type === 'Identifier' && !(init && (isFunction(init) || init.type === 'ClassExpression'))) {
        this.#edits.replace(id.start, id.end, init ? this.#read(id.name) : '')
      } else {
        const copies = boundNames(id).map((name) => `; ${this.#read(name)} = ${name}`)
        this.#edits.wrap(declarator, `${kind} `, copies.join(''))
      }
    }
  }

  #redirect(reference: Reference): void {
    const { name, place, assignment } = reference
    const { node, key, parent } = place
    const copies = assignment ? (this.#copies.get(name) ?? []).map((as) => `${member(this.#exports, as)} = `) : []
    // tsc misses the assignment in `for (rate of rates)`, so we do too.
    if (assignment && copies.length > 0 && !('body' in assignment)) {
      const update = copies.join('') + this.#read(name)
      if (assignment.type === 'AssignmentExpression' && assignment.left === node)
        this.#edits.open(assignment.start, copies.join(''))
      else this.#edits.wrap(assignment, '[', `, ${update}][0]`)
    }
    const read = this.#reads.get(name)
    if (read === undefined) return
    spellOutShorthand(reference, this.#edits)
    // An imported function is called with no `this`.
    const isCalled = key === 'tag' || (key === 'callee' && parent?.node.type === 'CallExpression')
    this.#edits.replace(node.start, node.end, isCalled ? `(0, ${read})` : read)
  }

  #requireLater({ start, end, source }: ImportExpression): void {
    const [before, after] = this.#withInterop('__importStar', `${this.#requireFunction}…`).split('…')
    if (stringValue(source) !== undefined) {
      this.#edits.replace(start, start + 'import'.length, `Promise.resolve().then(() => ${before}`)
      this.#edits.close(end, `${after})`)
    } else {
      // The specifier is evaluated at once, and the file is loaded later.
      const callee = `((given) => Promise.resolve(\`\${given}\`).then((specifier) => ${before}(specifier)${after}))`
      this.#edits.replace(start, start + 'import'.length, callee)
    }
  }

  #read(variable: string): string {
    return this.#reads.get(variable) ?? variable
  }

  #copy(variable: string): string {
    const names = this.#copies.get(variable) ?? []
    return names.map((name) => `${member(this.#exports, name)} = ${this.#read(variable)}; `).join('')
  }

  #getter(name: string, value: string): string {
    const descriptor = `{ enumerable: true, get: function () { return ${value}; } }`
    return `${this.#object}.defineProperty(${this.#exports}, ${literal(name)}, ${descriptor}); `
  }

  #require(specifier: string): string {
    return `${this.#requireFunction}(${literal(specifier)})`
  }

  /** The file may declare a class named `Object`. */
  get #object(): string {
    return this.#analysed.uses.declared.has('Object') ? 'globalThis.Object' : 'Object'
  }

  #withInterop(helper: keyof typeof HELPERS | undefined, module: string): string {
    if (!helper || !this.#style.interop) return module
    this.#helpers.add(helper)
    return `${helper}(${module})`
  }

  /** tsc's name for a module's variable, which V8's messages show: `user_service_1` for `./user.service`. */
  #newName(specifier: string): string {
    const stem = basename(specifier).replace(/^\d/, '_$&').replace(/\W/g, '_')
    for (let count = 1; ; count++) {
      const name = `${stem}_${count}`
      if (this.#newNames.has(name) || this.#analysed.code.includes(name)) continue
      this.#newNames.add(name)
      return name
    }
  }
}

/** The variable of `import * as name`, which becomes a constant. Other imports become properties. */
export function namespacesIn(statement: Node): string[] {
  const specifiers = statement.type === 'ImportDeclaration' ? statement.specifiers : []
  return specifiers.filter((specifier) => importedName(specifier) === null).map(({ local }) => local.name)
}

export function isModuleStatement({ type }: Node): boolean {
  return type === 'ImportDeclaration' || type.startsWith('Export')
}

/** oxc writes `export enum Role {}` as `export let Role = function (Role) {}({})`. After tsc it stays a variable. */
function isEnum({ declarations: [first] }: VariableDeclaration): boolean {
  const callee = first?.init?.type === 'CallExpression' ? first.init.callee : undefined
  return (
    callee?.type === 'FunctionExpression' &&
    boundNames(callee.params[0] ?? null)[0] === boundNames(first?.id ?? null)[0]
  )
}

function member(object: string, name: string): string {
  return /^[a-z_$][\w$]*$/i.test(name) ? `${object}.${name}` : `${object}[${literal(name)}]`
}
