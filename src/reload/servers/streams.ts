// An event stream or an upgraded connection lasts for as long as its client stays, so no reload waits for one.
import type { IncomingMessage, ServerResponse } from 'node:http'
import { isEventStream } from '../../node/sent-headers.js'

export function isEventStreamType(contentType: unknown): boolean {
  return /^\s*text\/event-stream/i.test(String(contentType))
}

/** Gives a function that tells whether the request has become one of the two. Call this before the request is handled. */
export function streamTest(request: IncomingMessage, response: ServerResponse): () => boolean {
  const isUpgraded = upgradeTest(request, response)
  // A listener for 'upgrade' is given a socket in place of a response, and that has no headers.
  if (typeof response.getHeader !== 'function') return isUpgraded
  // Under HTTP/2 only `getHeader` knows the type. Under HTTP/1 it doesn't know one that was passed to `writeHead`.
  return () => isEventStreamType(response.getHeader('content-type')) || isEventStream(response) || isUpgraded()
}

/** A request may ask for an upgrade and get an ordinary answer, as when a client offers HTTP/2. */
function upgradeTest({ method, headers, socket }: IncomingMessage, response: ServerResponse): () => boolean {
  const isTunnel = method === 'CONNECT'
  if (!isTunnel && headers.upgrade === undefined) return () => false
  const writtenBefore = socket.bytesWritten
  // A WebSocket library writes its handshake straight to the socket, and leaves the response unused.
  return () => (response.headersSent ? isTunnel || response.statusCode === 101 : socket.bytesWritten > writtenBefore)
}
