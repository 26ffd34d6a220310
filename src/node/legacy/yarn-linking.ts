// Under Yarn's Plug'n'Play only Yarn's hooks can find a package, and before 22.15 Node links without hooks when it
// does so synchronously. Node's own resolver is then replaced by one that asks them. All of this is undocumented.
import type { Runtime } from 'node:inspector'
import { fileURLToPath } from 'node:url'
import { evaluate } from '../bridge.js'
import { hasHookThread } from '../features.js'
import { declaredFormat } from '../package-json.js'

type Resolver = (
  specifier: string,
  parentUrl: string | undefined,
  attributes: object,
) => { url: string; format?: string | undefined }

interface EsLoader {
  /** What a synchronous link asks. */
  defaultResolve: Resolver
  /** What `import.meta.resolve` asks, which waits for the hooks. */
  resolveSync: Resolver
}

/** Lets Node link synchronously what lies in Yarn's archives, or imports a package. */
export function linkThroughYarn(): void {
  const loader = findEsLoader()
  if (!loader) return
  const { defaultResolve } = loader
  loader.defaultResolve = (specifier, parentUrl, attributes) => {
    // With no hooks, `resolveSync` would come back here.
    const url = hasHookThread() ? new URL(loader.resolveSync(specifier, parentUrl, attributes).url) : undefined
    if (url?.protocol !== 'file:') return defaultResolve.call(loader, specifier, parentUrl, attributes)
    // A query that another hook has added is for its `load`, which is not asked. It would make a second instance.
    url.search = new URL(specifier, 'file:///').search
    const file = fileURLToPath(url)
    // Node can't read a package.json in an archive.
    return { url: url.href, format: file.endsWith('.js') ? declaredFormat(file) : undefined }
  }
}

const HANDOVER = 'typewerk.esLoader'

/** Node shows its loader to no one, but `import.meta.resolve` closes over it, and the inspector can look there. */
function findEsLoader(): EsLoader | undefined {
  if (!process.features.inspector) return undefined
  const session = new (process.getBuiltinModule('node:inspector').Session)()
  // In the thread that it inspects, a session answers before `post` returns.
  function ask<Answer>(method: string, parameters: object): Answer | undefined {
    let answer: object | undefined
    session.post(method, parameters, (_error, result) => {
      answer = result
    })
    return answer as Answer | undefined
  }
  function member(objectId: string | undefined, wanted: string): string | undefined {
    const found = ask<Runtime.GetPropertiesReturnType>('Runtime.getProperties', { objectId, ownProperties: true })
    return [...(found?.result ?? []), ...(found?.internalProperties ?? [])].find(({ name }) => name === wanted)?.value
      ?.objectId
  }
  const key = Symbol.for(HANDOVER)
  const place = `globalThis[Symbol.for('${HANDOVER}')]`
  Reflect.set(globalThis, key, evaluate('export const { resolve } = import.meta').resolve)
  session.connect()
  try {
    const resolve = ask<Runtime.EvaluateReturnType>('Runtime.evaluate', { expression: place })?.result.objectId
    const objectId = ['[[Scopes]]', '0', 'loader'].reduce(member, resolve)
    ask('Runtime.callFunctionOn', { objectId, functionDeclaration: `function () { ${place} = this }` })
    const loader = Reflect.get(globalThis, key)
    // The hook thread has no `import.meta.resolve`.
    return loader?.defaultResolve && loader.resolveSync ? loader : undefined
  } finally {
    session.disconnect()
    Reflect.deleteProperty(globalThis, key)
  }
}
