import { requestFacts } from '../rules.js'
import type { Requests } from './requests.js'
import { isEventStreamType } from './streams.js'

/** Reading this far ahead ends the unit of an ordinary answer even if nobody reads its body. */
const READ_AHEAD_BYTES = 64 * 1024

export function fetchHandler<Rest extends unknown[]>(
  requests: Requests,
  handle: (request: Request, ...rest: Rest) => Response | Promise<Response>,
): (request: Request, ...rest: Rest) => Response | Promise<Response> {
  const { units } = requests

  async function serve(request: Request, work: () => Response | Promise<Response>): Promise<Response> {
    const { pathname, search } = new URL(request.url)
    const facts = requestFacts(request.method, pathname + search, Object.fromEntries(request.headers), request)
    const headers = requests.pages?.answerToPage(facts)
    if (headers) return new Response(null, { status: 204, headers })
    const hold = requests.open(units.context.current(), facts)
    const { unit } = hold
    const answer = (error: unknown) => {
      const { headers, body } = requests.pageFor(error, facts)
      return new Response(body, { status: 500, headers })
    }
    let ended = false
    const end = () => {
      if (ended) return
      ended = true
      request.signal.removeEventListener('abort', end)
      requests.release(hold)
    }
    try {
      if (hold.isFirst) await units.start(hold)
      request.signal.addEventListener('abort', end)
      const response = await units.context.within(hold, work)
      // Hono catches a handler's error itself.
      if (requests.pages && response?.status === 500 && unit.loadError !== undefined) throw unit.loadError
      // A server drops the body of a HEAD unread.
      if (response?.body && request.method === 'HEAD') {
        response.body.cancel().catch(() => {})
        end()
        return new Response(null, response)
      }
      // An upgrade to a WebSocket gives no response under Bun, and one with no body under Deno.
      if (response?.body && !request.signal.aborted) {
        if (hold.isFirst && requests.isReloadingOn)
          unit.isStream = () => isEventStreamType(response.headers.get('content-type'))
        const reader = response.body.getReader()
        return new Response(
          relay(reader, () => units.context.within(hold, () => reader.read()), end),
          response,
        )
      }
      end()
      return response
    } catch (error) {
      end()
      if (!requests.answersErrors) throw error
      return answer(error)
    }
  }

  return function (this: unknown, request, ...rest) {
    return units.idle ? handle.call(this, request, ...rest) : serve(request, () => handle.call(this, request, ...rest))
  }
}

type Reader = ReadableStreamDefaultReader<Uint8Array>

/** A copy of a body that calls `end` when the original is used up, fails or is cancelled. */
function relay(reader: Reader, read: Reader['read'], end: () => void): ReadableStream<Uint8Array> {
  reader.closed.then(end, end)
  return new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        const { done, value } = await read()
        if (done) controller.close()
        else controller.enqueue(value)
      },
      cancel: (reason) => reader.cancel(reason),
    },
    { highWaterMark: READ_AHEAD_BYTES, size: (chunk) => chunk.byteLength || 1 },
  )
}
