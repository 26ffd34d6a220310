import { sendError, serve } from './node-http.js'
import { isServerError, type Requests } from './requests.js'
import type { Middleware, NodeRequest, NodeResponse } from './types.js'

interface ExpressApp {
  readonly parent?: ExpressApp
  use(handler: (error: unknown, ...rest: Parameters<Middleware>) => void): unknown
}

export function expressMiddleware(requests: Requests): Middleware {
  const withErrorPage = new WeakSet<ExpressApp>()

  /** Express gives an error only to handlers that come later. So ours goes last, once the application has its own. */
  const addErrorPage = (app: ExpressApp | undefined): void => {
    if (app?.parent) addErrorPage(app.parent)
    else if (typeof app?.use === 'function' && !withErrorPage.has(app)) {
      withErrorPage.add(app)
      app.use((error, request, response, next) => {
        if (isServerError(error)) sendError(requests, error, request, response)
        else next(error)
      })
    }
  }

  return (request: NodeRequest & { app?: ExpressApp }, response: NodeResponse, next) => {
    if (requests.units.idle) return next()
    if (requests.pages) addErrorPage(request.app)
    const refuse = (error: unknown) => (requests.pages ? sendError(requests, error, request, response) : next(error))
    void serve(requests, request, response, () => next(), refuse)
  }
}
