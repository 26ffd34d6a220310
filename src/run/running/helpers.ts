import { onDemand } from '../../base/on-demand.js'

/** The functions that the native compiler's output calls. */
export const helpers = new Proxy({} as Record<string, unknown>, {
  get: (_, name: string) => onDemand(`@oxc-project/runtime/helpers/${name}`),
})
