// Gives Node the runner's facades through the thread of `module.register`, whose hooks ask the main thread for each.
import { pathToFileURL } from 'node:url'
import type { MessagePort } from 'node:worker_threads'
import { type ImportSite, virtualPath } from '../bridge.js'
import { linkLater } from '../bridge-linking.js'
import { aroundOthersHooks, registerInThread } from '../hook-thread.js'

/** A URL with this query stands for a virtual module, and holds its source. */
const SOURCE_QUERY = 'typewerk-source'

/** The main thread can't answer while it waits for this one, as it does for a hook module that we weren't told of. */
const ANSWER_MS = 10_000

const VIRTUAL_MODULE_HOOKS = `
export const resolve = (specifier, context, next) =>
  specifier.includes('?${SOURCE_QUERY}=') ? { url: specifier, format: 'module', shortCircuit: true } : next(specifier, context)
export const load = (url, context, next) =>
  url.includes('?${SOURCE_QUERY}=') ? { format: 'module', source: new URL(url).searchParams.get('${SOURCE_QUERY}'), shortCircuit: true } : next(url, context)`

const HOOKS = `
import { MessageChannel, MessagePort, receiveMessageOnPort } from 'node:worker_threads'
let port, told = { places: [] }
// While this thread handles one request, Node may not take the next from the main thread. But the main thread may
// have to resolve an import before it can answer us, so we take its requests ourselves while we wait.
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
const nodes = new Set()
function listen() {
  for (let news; (news = receiveMessageOnPort(port)); ) {
    Object.assign(told, news.message)
    for (const url of news.message.nodes ?? []) nodes.add(url)
  }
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
  return next(specifier, context)
}
function ask(url) {
  listen()
  if (told.registering !== undefined && hookModules.has(url)) return undefined
  if (nodes.has(url) || url.endsWith('.json') || (url.includes('/node_modules/') && /\\.[cm]?js$/.test(url))) return undefined
  if (!told.places.some((place) => url.startsWith(place))) return undefined
  const { port1, port2: reply } = new MessageChannel()
  port.postMessage({ url, reply }, [reply])
  let timer
  const turning = setInterval(() => takeRequest(), 1)
  return new Promise((resolve) => {
    port1.once('message', resolve)
    timer = setTimeout(resolve, ${ANSWER_MS})
  }).finally(() => (clearTimeout(timer), clearInterval(turning), port1.close()))
}
export async function load(url, context, next) {
  const source = context.format !== 'commonjs' && (await ask(url))
  return source ? { format: 'module', source, shortCircuit: true } : next(url, context)
}`

let port: MessagePort | undefined
export type Ask = (url: string) => Promise<string | undefined>
let serve: Ask = async () => undefined
/** The URLs of files that Node evaluates, until there is a thread to tell. */
const untold: string[] = []

function join(): MessagePort {
  if (port) return port
  const { port1, port2 } = new (process.getBuiltinModule('node:worker_threads').MessageChannel)()
  registerInThread(HOOKS, { data: { port: port2 }, transferList: [port2] })
  port = port1.on('message', async ({ url, reply }) => reply.postMessage(await serve(url)))
  port.unref()
  port.postMessage({ nodes: untold.splice(0) })
  return port
}

/** Keeps the thread from asking about a file. From Node 22.15 the main thread may be blocked in a load of that file. */
export function leaveToNode(file: string): void {
  untold.push(pathToFileURL(file).href)
  port?.postMessage({ nodes: untold.splice(0) })
}

let told = ''
/** Other hooks must not see a virtual module: a tracer would take it for its own wrapper, and pass over its imports. */
let areVirtualHooksOutermost = false

/** Has the thread ask `sourceFor` about each URL that begins with one of `places`. */
export function serveThroughThread(places: readonly string[], sourceFor: Ask): void {
  serve = sourceFor
  if (told === places.join('\0')) return
  told = places.join('\0')
  join().postMessage({ places })
}

/** Calls `joinFirst` before another tool registers hooks, so that ours go in first and theirs see what ours give. */
export function precedeOthersHooks(joinFirst: () => void): void {
  aroundOthersHooks((proceed, specifier) => {
    joinFirst()
    // The hook module and its imports run in the thread while this one is blocked, so it must not ask us about them.
    join().postMessage({ registering: specifier })
    try {
      return proceed()
    } finally {
      areVirtualHooksOutermost = false
      join().postMessage({ registering: undefined })
    }
  })
}

/** As `linkLater`, from the importer's own directory, so that hooks see the specifier as it was written. */
export function linkThroughHooks(site: ImportSite): Promise<void> {
  if (!areVirtualHooksOutermost) registerInThread(VIRTUAL_MODULE_HOOKS)
  areVirtualHooksOutermost = true
  const url = pathToFileURL(virtualPath(site.importer))
  return linkLater(site, (source) => new URL(`?${SOURCE_QUERY}=${encodeURIComponent(source)}`, url).href)
}
