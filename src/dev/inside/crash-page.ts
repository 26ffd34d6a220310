import type { IncomingHttpHeaders, OutgoingHttpHeaders } from 'node:http'
import type { Explanation } from '../../base/text/explanation.js'
import { errorPage } from '../../reload/servers/error-page.js'
import type { HeldPort } from '../protocol.js'
import type { Listening } from './listening.js'

/** What HTTP/1 and HTTP/2 have in common. */
type Answer = (
  request: { readonly headers: IncomingHttpHeaders },
  response: { writeHead(status: number, headers: OutgoingHttpHeaders): { end(body: string): unknown } },
) => void

/**
 * Answers on the ports of a program that has crashed. It needs a process of its own: had the supervisor once accepted
 * on a socket, it could stop only by closing it.
 */
export function serveCrashPage(listening: Listening, ports: readonly HeldPort[], crash: Explanation): void {
  const version = `crash-${process.pid}`
  const answer: Answer = (request, response) => {
    const { headers, body } = errorPage(crash, request.headers, { version, allowedHosts: [] })
    response.writeHead(500, headers).end(body)
  }
  for (const port of ports) listening.serve(serverFor(port, answer), port)
}

function serverFor({ tls, isHttp2 }: HeldPort, answer: Answer) {
  try {
    const http2 = isHttp2 ? process.getBuiltinModule('node:http2') : undefined
    if (http2) return tls ? http2.createSecureServer({ ...tls, allowHTTP1: true }, answer) : http2.createServer(answer)
    if (tls) return process.getBuiltinModule('node:https').createServer(tls, answer)
  } catch {
    // The key needs a passphrase. A plain server at least fails the handshake at once.
  }
  return process.getBuiltinModule('node:http').createServer(answer)
}
