import type { RequestListener } from 'node:http'
import type { Explanation } from '../../base/text/explanation.js'
import { errorPage } from '../../reload/servers/error-page.js'
import type { Listening } from './listening.js'

/** Answers on the ports of a program that has crashed, until a save. The supervisor could never stop accepting again. */
export function serveCrashPage(listening: Listening, explanation: Explanation): void {
  const version = `crash-${process.pid}`
  const answer: RequestListener = (request, response) => {
    const { headers, body } = errorPage(explanation, request.headers, { version, allowedHosts: [] })
    response.writeHead(500, headers).end(body)
  }
  for (const { facts } of [...listening.inherited.values()]) {
    const secrets = facts.tls && {
      key: Buffer.from(facts.tls.key, 'base64'),
      cert: Buffer.from(facts.tls.cert, 'base64'),
    }
    listening.serve(secureServer(secrets, answer) ?? process.getBuiltinModule('node:http').createServer(answer), facts)
  }
}

function secureServer(secrets: { key: Buffer; cert: Buffer } | undefined, answer: RequestListener) {
  try {
    return secrets && process.getBuiltinModule('node:https').createServer(secrets, answer)
  } catch {
    // The key needs a passphrase. A plain server at least fails the handshake at once.
    return undefined
  }
}
