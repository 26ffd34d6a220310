// On Node 20, hooks from `module.register` run in a thread of their own, and only an asynchronous import asks them.
// Starting that thread is slow, so this joins it only where something else has started it.
import Module from 'node:module'
import { pathToFileURL } from 'node:url'
import type { MessagePort } from 'node:worker_threads'
import { type ImportSite, virtualPath } from '../bridge.js'
import { dataUrl, linkLater } from '../bridge-linking.js'
import { otherRuntime } from '../other-runtimes.js'

export const IS_NODE_20 = !otherRuntime && process.version.startsWith('v20.')

const GLUE = 'typewerk-glue'

/** The main thread can't answer while it waits for this one, as it does for a hook module that we weren't told of. */
const PATIENCE_MS = 10_000

const GLUE_HOOKS = `
export const resolve = (specifier, context, next) =>
  specifier.includes('?${GLUE}=') ? { url: specifier, format: 'module', shortCircuit: true } : next(specifier, context)
export const load = (url, context, next) =>
  url.includes('?${GLUE}=') ? { format: 'module', source: new URL(url).searchParams.get('${GLUE}'), shortCircuit: true } : next(url, context)
//# sourceURL=typewerk:glue-hooks`

const HOOKS = `
import { MessageChannel, MessagePort, receiveMessageOnPort } from 'node:worker_threads'
let port, told = { places: [] }
// Node can stop looking for the main thread's requests until the present one is over, and our answer may need some.
let takeRequest = () => {}
export function initialize(data) {
  port = data.port
  const { off } = MessagePort.prototype
  MessagePort.prototype.off = function (type, handle) {
    if (handle?.name !== 'handleMessage') return off.call(this, type, handle)
    delete MessagePort.prototype.off
    takeRequest = () => {
      const request = receiveMessageOnPort(this)
      if (request) handle(request.message)
    }
    return this.off(type, handle)
  }
}
function listen() {
  for (let news; (news = receiveMessageOnPort(port)); ) Object.assign(told, news.message)
}
const hookModules = new Set()
export async function resolve(specifier, context, next) {
  listen()
  if (told.registering === undefined) hookModules.clear()
  else if (specifier === told.registering || hookModules.has(context.parentURL)) {
    const resolved = await next(specifier, context)
    hookModules.add(resolved.url)
    return resolved
  }
  return next(specifier === told.from ? told.to : specifier, context)
}
function ask(url) {
  listen()
  if (told.registering !== undefined && hookModules.has(url)) return undefined
  if (url.includes('/node_modules/') && /\\.(?:[cm]?js|json)$/.test(url)) return undefined
  if (!told.places.some((place) => url.startsWith(place))) return undefined
  const { port1, port2: reply } = new MessageChannel()
  port.postMessage({ url, reply }, [reply])
  let timer
  const turning = setInterval(() => takeRequest(), 1)
  return new Promise((resolve) => {
    port1.once('message', resolve)
    timer = setTimeout(resolve, ${PATIENCE_MS})
  }).finally(() => (clearTimeout(timer), clearInterval(turning), port1.close()))
}
export async function load(url, context, next) {
  const source = context.format !== 'commonjs' && (await ask(url))
  return source ? { format: 'module', source, shortCircuit: true } : next(url, context)
}
//# sourceURL=typewerk:hooks`

let port: MessagePort | undefined
let serve: (url: string) => Promise<string | undefined> = async () => undefined
/** As it was before anything wrapped it. */
const { register } = Module

function join(): MessagePort {
  if (port) return port
  const { port1, port2 } = new (process.getBuiltinModule('node:worker_threads').MessageChannel)()
  register(dataUrl(HOOKS), { data: { port: port2 }, transferList: [port2] })
  port = port1.on('message', async ({ url, reply }) => reply.postMessage(await serve(url)))
  port.unref()
  return port
}

let told = ''
/** Other hooks must not see the glue: a tracer would take it for its own wrapper, and pass over its imports. */
let isGlueOutermost = false

/** Has the thread ask `sourceFor` about each URL that begins with one of `places`. */
export function serveThroughThread(places: readonly string[], sourceFor: typeof serve): void {
  serve = sourceFor
  if (told === places.join('\0')) return
  told = places.join('\0')
  join().postMessage({ places })
}

/** Keeps the thread from asking about a hook module and its imports, which run there while this thread is blocked. */
export function whileRegistering<T>(specifier: string, registerIt: () => T): T {
  join().postMessage({ registering: specifier })
  try {
    return registerIt()
  } finally {
    isGlueOutermost = false
    join().postMessage({ registering: undefined })
  }
}

/** Has the thread take one URL for another. */
export function redirectThroughThread(from: string, to: string): void {
  join().postMessage({ from, to })
}

/** As `linkLater`, from the importer's own directory, so that hooks see the specifier as it was written. */
export function linkThroughHooks(site: ImportSite): Promise<void> {
  if (!isGlueOutermost) register(dataUrl(GLUE_HOOKS))
  isGlueOutermost = true
  const url = pathToFileURL(virtualPath(site.importer))
  return linkLater(site, (source) => new URL(`?${GLUE}=${encodeURIComponent(source)}`, url).href)
}
