import { factsOf, serve } from './node-http.js'
import type { Requests } from './requests.js'
import type { FastifyPlugin, NodeRequest, NodeResponse } from './types.js'

interface Request {
  readonly raw: NodeRequest
}

interface Reply {
  readonly raw: NodeResponse
  readonly statusCode: number
  headers(values: Readonly<Record<string, string>>): unknown
  removeHeader(name: string): unknown
}

type Done = (error?: unknown, payload?: unknown) => void

export function fastifyPlugin(requests: Requests): FastifyPlugin {
  const plugin: FastifyPlugin = (fastify, _options, done) => {
    /** Gives the error that kept a request's code from loading, if there was one. */
    const failures = new WeakMap<Request, { readonly loadError: unknown }>()

    fastify.addHook('onRequest', (request: Request, reply: Reply, next: Done) => {
      if (requests.units.idle) return next()
      void serve(
        requests,
        request.raw,
        reply.raw,
        (unit) => {
          if (requests.pages) failures.set(request, unit)
          next()
        },
        (loadError) => {
          failures.set(request, { loadError })
          next(loadError)
        },
      )
    })

    // A plugin can't add an error handler without replacing the application's, so it replaces the answer instead.
    if (requests.pages) {
      fastify.addHook('onSend', (request: Request, reply: Reply, payload: unknown, next: Done) => {
        const error = reply.statusCode === 500 ? failures.get(request)?.loadError : undefined
        if (error === undefined) return next(null, payload)
        const { headers, body } = requests.pageFor(error, factsOf(request.raw))
        reply.removeHeader('content-length')
        reply.headers(headers)
        next(null, body)
      })
    }
    done()
  }
  // Makes the hooks apply to the whole application, not only inside the plugin.
  return Object.assign(plugin, {
    [Symbol.for('skip-override')]: true,
    [Symbol.for('fastify.display-name')]: 'typewerk',
  })
}
