import { withWrappers } from '../uses/access.js'
import { isTypeName, NAMESPACE, VALUE, wholeDottedName } from '../uses/identifiers.js'
import { nameIn } from '../uses/meaning.js'
import { isBuiltInGlobal } from '../uses/meanings.js'
import type { Name } from '../uses/names.js'
import { type Binding, lookUp, type Scope } from '../uses/scopes.js'
import type { Site, Source } from '../uses/source.js'
import type { Address } from './addresses.js'
import { escapedIn } from './file-edits.js'
import type { Plan } from './plan.js'
import { newSpecifier } from './specifiers.js'

/** The files that have been given an import of a root, each with its names. */
const added = new WeakMap<Source, Set<string>>()

/** The parts of a dotted name that reads the address at a site. It adds an import of the root if it must, and can. */
export function spellingAt(
  plan: Plan,
  site: Site,
  { top, cnames }: Address,
  prefersGlobal: boolean,
): string[] | undefined {
  const [first = ''] = cnames
  const isGlobal =
    top.core.global && first !== '' && !isBuiltInGlobal(first) && !lookUp(site.place.state, first, VALUE | NAMESPACE)
  if (isGlobal && prefersGlobal) return [...cnames]
  const root = rootInScope(plan, site, top) ?? (isGlobal ? [] : importRoot(plan, site, top))
  return root && [...root, ...cnames]
}

function rootInScope({ uses }: Plan, { source, place }: Site, top: Name): string[] | undefined {
  const whole = wholeDottedName(place)
  const isType = isTypeName(whole) || place.node.type === 'TSIndexedAccessType'
  const isQuery = withWrappers(whole).node.type.startsWith('TS')
  const fits = (binding: Binding) => {
    const imported = binding.scope === source.top ? source.table.imports.get(binding.name) : undefined
    if (imported)
      return (
        isType ||
        !imported.typeOnly ||
        (isQuery && uses.sources.at(uses.sources.resolve(imported.specifier ?? '', source)))
      )
    const isDeclared = binding.declarations.every(({ node }) => node.end <= place.node.start)
    return binding.spaces & VALUE && isDeclared && (!isType || top.core.setupFiles.has(source.file))
  }
  for (const binding of bindingsSeenFrom(place.state).filter(fits)) {
    const meaning = uses.meanings.ofBinding(source, binding)
    const keys =
      nameIn(meaning) === top
        ? []
        : [top.label, 'root'].find((key) => nameIn(uses.meanings.member(meaning, key)) === top)
    if (keys !== undefined && (keys !== 'root' || !isType)) return [binding.name, keys].flat()
  }
  return undefined
}

/** From the outermost to the innermost, so that an import comes before a variable. */
function bindingsSeenFrom(scope: Scope): Binding[] {
  const outer = scope.parent ? bindingsSeenFrom(scope.parent) : []
  return [...outer.filter(({ name }) => !scope.bindings.has(name)), ...scope.bindings.values()]
}

function importRoot(plan: Plan, { source, place }: Site, top: Name): string[] | undefined {
  const { label } = top
  const { sources, meanings } = plan.uses
  const exportsRoot = (each: Source | undefined) =>
    each && nameIn(meanings.member({ kind: 'module', source: each }, label)) === top
  const setup = [...top.core.setupFiles].map((file) => sources.at(file)).find(exportsRoot)
  const { body } = source.program
  const isTaken = lookUp(place.state, label, VALUE | NAMESPACE) || source.top.bindings.has(label)
  const isModule = body.some(({ type }) => type === 'ImportDeclaration' || type.startsWith('Export'))
  if (!setup || !isModule || isTaken) return undefined
  const labels = added.get(source) ?? new Set()
  if (!labels.has(label)) {
    const last = body.findLast((node) => node.type === 'ImportDeclaration')
    // A file without imports takes the setup module's style.
    const { text, program } = last ? source : setup
    const sample = last ?? program.body.find((node) => node.type === 'ImportDeclaration')
    const quote = sample ? (text[sample.source.start] as string) : "'"
    const specifier = quote + escapedIn(quote, newSpecifier(plan, source.file, setup.file)) + quote
    const statement = `import { ${label} } from ${specifier}${sample && text[sample.end - 1] === ';' ? ';' : ''}`
    if (last) plan.editsOf(source).insertAfter(last, statement)
    else plan.editsOf(source).insertAtTop(statement)
  }
  added.set(source, labels.add(label))
  return [label]
}
