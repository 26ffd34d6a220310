import { onDemand } from '../../base/on-demand.js'

/** The functions that the native compiler's output calls. */
export const helpers = new Proxy({} as Record<string, unknown>, {
  get(_, name: string) {
    const helper = onDemand(`@oxc-project/runtime/helpers/${name}`)
    return name === 'decorateMetadata' ? (key: string, value: unknown) => helper(key, designType(value)) : helper
  },
})

/** The native compiler can't tell what an imported name is, and records its value. This gives what tsc would record. */
function designType(recorded: unknown): unknown {
  if (Array.isArray(recorded)) return recorded.map(designType)
  if (typeof recorded === 'string' || typeof recorded === 'number') return recorded.constructor
  if (typeof recorded !== 'object' || recorded === null) return recorded
  // Any other object is an enum. A numeric one also maps each number back to its name.
  const members = Object.entries(recorded).filter(([name]) => String(Number(name)) !== name)
  if (members.length === 0) return Object
  if (members.every(([, value]) => typeof value === 'number')) return Number
  return members.every(([, value]) => typeof value === 'string') ? String : Object
}
