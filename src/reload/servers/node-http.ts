import type { IncomingMessage, ServerResponse } from 'node:http'
import { type RequestFacts, requestFacts } from '../rules.js'
import type { Hold, Unit } from '../units/unit.js'
import type { Requests } from './requests.js'
import { streamTest } from './streams.js'
import type { NodeRequest, NodeResponse } from './types.js'

export function factsOf(request: NodeRequest): RequestFacts {
  // Express cuts the mount path off `url`.
  const url = (request as { originalUrl?: string }).originalUrl ?? request.url ?? '/'
  return requestFacts(request.method ?? 'GET', url, request.headers, request)
}

/**
 * Calls `work` in a unit that lasts until the response has finished or the client has gone. If the unit can't start,
 * `refuse` is called instead.
 */
export function serve<T>(
  requests: Requests,
  request: NodeRequest,
  response: NodeResponse,
  work: (unit: Unit) => T,
  refuse: (error: unknown) => T,
): T | Promise<T> | undefined {
  const { units } = requests
  const incoming = request as IncomingMessage
  const outgoing = response as ServerResponse
  const facts = factsOf(request)
  const headers = requests.pages?.answerToPage(facts)
  if (headers) return void outgoing.writeHead(204, headers).end()
  const hold = requests.open(parentOf(incoming, units.context.current()), facts)
  const answer = (error: unknown) => {
    if (outgoing.writableEnded) return false
    sendError(requests, error, request, response)
    return true
  }
  const begin = () => {
    if (hold.isFirst && requests.answersErrors) hold.unit.answer = answer
    if (hold.isFirst && requests.isReloadingOn) hold.unit.isStream = streamTest(incoming, outgoing)
    releaseAtEnd(requests, hold, incoming, outgoing)
    if (!incoming.complete) keepInUnit(requests, hold, incoming)
    return units.context.within(hold, () => work(hold.unit))
  }
  const started = units.start(hold)
  if (!started) return begin()
  return started.then(begin, (error) => {
    requests.release(hold)
    return refuse(error)
  })
}

export function sendError(requests: Requests, error: unknown, request: NodeRequest, response: NodeResponse): void {
  const { headers, body } = requests.pageFor(error, factsOf(request))
  const outgoing = response as ServerResponse
  if (outgoing.writableEnded) return
  // Half an answer must not pass for a whole one. With no error, HTTP/2 would close the stream as if all were well.
  if (outgoing.headersSent)
    return void outgoing.destroy('stream' in outgoing ? new Error('the answer was cut short') : undefined)
  for (const name of outgoing.getHeaderNames()) outgoing.removeHeader(name)
  for (const [name, value] of Object.entries(headers)) outgoing.setHeader(name, value)
  outgoing.statusCode = 500
  outgoing.end(body)
}

export function nodeHandler<Request extends NodeRequest, Response extends NodeResponse>(
  requests: Requests,
  handle: (request: Request, response: Response) => unknown,
): (request: Request, response: Response) => unknown {
  const { units } = requests
  return function (this: unknown, request, response) {
    if (units.idle) return handle.call(this, request, response)
    const fail = (error: unknown, answers = requests.answersErrors) => {
      if (!answers) throw error
      sendError(requests, error, request, response)
    }
    const work = () => {
      try {
        const result = handle.call(this, request, response)
        return result instanceof Promise ? result.catch(fail) : result
      } catch (error) {
        return fail(error)
      }
    }
    return serve(requests, request, response, work, (error) => fail(error, requests.answersRefusals))
  }
}

/** A request from a socket inherits the context of whoever started the server, but is no part of that work. */
function parentOf(request: IncomingMessage, current: Hold | undefined): Hold | undefined {
  const subject = current?.unit.subject
  if (!current || (typeof subject === 'object' && subject.raw === request)) return current
  return (request.socket as { server?: unknown } | undefined)?.server ? undefined : current
}

function releaseAtEnd(requests: Requests, hold: Hold, { socket }: IncomingMessage, response: ServerResponse): void {
  // A pipelined response has no socket until its turn, and hears nothing if the client leaves before that.
  const queued = response.socket === null ? socket : undefined
  let ended = false
  const end = () => {
    if (ended) return
    ended = true
    queued?.off('close', end)
    requests.release(hold)
  }
  if (response.closed || socket?.destroyed) queueMicrotask(end)
  response.on('finish', end).on('close', end)
  queued?.on('close', end)
}

/** The events of a body that is still arriving come from the connection, which knows nothing of the unit. */
function keepInUnit({ units }: Requests, hold: Hold, request: IncomingMessage): void {
  const emit = request.emit as (...args: unknown[]) => boolean
  request.emit = (...args: unknown[]) => units.context.within(hold, () => emit.apply(request, args))
}
