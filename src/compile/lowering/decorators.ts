// Standard decorators and `accessor`, for a project that has no TypeScript to compile them. The native compiler
// leaves both alone. The code that this writes calls `ClassDecoration`.
import type { Class, ClassElement, Node, Program } from 'oxc-parser'
import { CONTEXT } from '../compiled.js'
import { Edits, literal, type Mapped, offsetOfToken } from '../syntax/edits.js'
import { nameOf, type Visit, walk } from '../syntax/walk.js'

type Member = Exclude<ClassElement, { type: 'StaticBlock' | 'TSIndexSignature' }>

const D = `${CONTEXT}Class`

export function lowerDecorators(input: Mapped, program: Program): Mapped {
  const edits = new Edits(input)
  walk(program, undefined, (visit) => {
    const { node } = visit
    if (node.type !== 'ClassDeclaration' && node.type !== 'ClassExpression') return true
    const members = node.body.body.filter(needsLowering)
    if (members.length === 0 && node.decorators.length === 0) return true
    lowerClass(node, visit, input.code, edits)
    for (const [index, member] of members.entries()) lowerMember(member, index, input.code, edits)
    return true
  })
  return edits.apply()
}

function needsLowering(member: ClassElement): member is Member {
  return member.type === 'AccessorProperty' || ('decorators' in member && member.decorators.length > 0)
}

/** Turns decorators into the elements of an array, where they stand. Gives the offset at which they end. */
function listDecorators({ decorators }: Class | Member, edits: Edits): number | undefined {
  for (const [index, { start }] of decorators.entries()) edits.replace(start, start + 1, index === 0 ? '' : ', ')
  return decorators.at(-1)?.end
}

/** The class goes inside a function whose parameter has its name. So if a decorator replaces it, its methods see the new class. */
function lowerClass(node: Class, { parent }: Visit, code: string, edits: Edits): void {
  const statement = node.type === 'ClassDeclaration' && parent?.node.type.startsWith('Export') ? parent.node : undefined
  const isDefault = parent?.node.type === 'ExportDefaultDeclaration'
  const variable = node.id?.name ?? `${D}Value`
  const name = node.id?.name ?? (isDefault ? 'default' : inferredName(parent?.node))
  const first = node.decorators[0]?.start ?? offsetOfToken(code, 'class', node.start)
  const start = Math.min(first, statement?.start ?? first)

  if (start < first) edits.replace(start, first, '')
  if (node.type === 'ClassDeclaration') {
    const exported = !statement ? '' : isDefault ? ` export { ${variable} as default };` : ` export { ${variable} };`
    edits.open(first, `let ${variable} = `)
    edits.close(node.end, `;${exported}`)
  }
  edits.open(first, `${CONTEXT}.decorate(${literal(name)}, [`)
  const afterDecorators = listDecorators(node, edits) ?? first
  const headEnd = node.id?.end ?? offsetOfToken(code, 'class', afterDecorators) + 'class'.length
  edits.replace(afterDecorators, headEnd, `], (${D}, ${variable}) => class`)
  edits.close(node.body.start + 1, `static { ${variable} = ${D}.apply(this) } #${D} = ${D}.begin(this);`)
  edits.close(node.end, ')')
}

function inferredName(parent: Node | undefined): string {
  if (parent?.type === 'VariableDeclarator' && parent.id.type === 'Identifier') return parent.id.name
  if (parent?.type === 'AssignmentExpression' && parent.left.type === 'Identifier') return parent.left.name
  return parent?.type === 'Property' && !parent.computed ? nameOf(parent.key) : ''
}

/** The member's decorators go into a computed key, which is evaluated in order and can see private names. */
function lowerMember(member: Member, index: number, code: string, edits: Edits): void {
  const kind = kindOf(member)
  const { key, computed } = member
  const modifier = member.static ? 'static ' : ''
  const privateName = key.type === 'PrivateIdentifier' ? `#${key.name}` : undefined
  const access =
    privateName &&
    `{ get: (o) => o.${privateName}, set: (o, v) => { o.${privateName} = v }, has: (o) => ${privateName} in o }`
  const name = computed ? 'undefined' : literal(privateName ?? nameOf(key))

  edits.open(member.start, `static [${D}.add([`)
  const afterDecorators = listDecorators(member, edits) ?? member.start
  edits.open(afterDecorators, `], '${kind}', ${member.static}, ${name}, ${access})]() {} `)
  if (computed) edits.wrap(key, `${D}.key(`, ')')

  if (member.type === 'MethodDefinition') {
    if (!privateName) return
    // A private method can't be replaced, so it becomes a hidden one that a private accessor leads to.
    edits.replace(key.start, key.end, `[${D}.place(${index})]`)
    const read = `get ${privateName}() { return ${D}.${kind === 'method' ? `method(${index})` : `get(${index}, this)`} }`
    edits.close(member.end, ` ${modifier}${kind === 'setter' ? setterFor(privateName, index) : read}`)
    return
  }

  const afterKey = computed ? offsetOfToken(code, ']', key.end) + 1 : key.end
  edits.close(member.end, `; ${modifier}#${D}${index} = ${D}.finish(${index}, this);`)
  if (member.value) edits.wrap(member.value, `${D}.initial(${index}, this, `, ')')
  else edits.close(afterKey, ` = ${D}.initial(${index}, this)`)
  if (kind !== 'accessor') return

  const keyword = offsetOfToken(code, 'accessor', afterDecorators)
  const storage = `#${D}Value${index}`
  const holder = member.static ? `${D}.original` : 'this'
  edits.replace(keyword, keyword + 'accessor'.length, 'get')
  if (privateName) edits.replace(key.start, key.end, `[${D}.place(${index})]`)
  const forward = privateName
    ? `${modifier}get ${privateName}() { return ${D}.get(${index}, this) } ${modifier}${setterFor(privateName, index)}`
    : ''
  const setter = `${modifier}set [${D}.place(${index})](v) { ${holder}.${storage} = v }`
  edits.close(afterKey, `() { return ${holder}.${storage} } ${setter} ${forward} ${modifier}${storage}`)
}

function setterFor(privateName: string, index: number): string {
  return `set ${privateName}(v) { ${D}.set(${index}, this, v) }`
}

function kindOf(member: Member): string {
  if (member.type !== 'MethodDefinition') return member.type === 'AccessorProperty' ? 'accessor' : 'field'
  return member.kind === 'get' ? 'getter' : member.kind === 'set' ? 'setter' : 'method'
}
