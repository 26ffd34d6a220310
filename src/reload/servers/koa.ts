import { sendError, serve } from './node-http.js'
import { isServerError, type Requests } from './requests.js'
import type { KoaMiddleware } from './types.js'

export function koaMiddleware(requests: Requests): KoaMiddleware {
  return (context, next) => {
    if (requests.units.idle) return next()
    const fail = async (error: unknown) => {
      if (!requests.pages || !isServerError(error)) throw error
      context.respond = false
      sendError(requests, error, context.req, context.res)
    }
    return Promise.resolve(serve(requests, context.req, context.res, () => next().catch(fail), fail))
  }
}
