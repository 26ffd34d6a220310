// What the adapters need of each framework, by shape, so that Typewerk's types depend on none of theirs.

// biome-ignore-start lint/suspicious/noTsIgnore: in a project without @types/node these become `any`, not an error
/** @ts-ignore */
export type IncomingMessage = import('node:http').IncomingMessage
/** @ts-ignore */
export type ServerResponse = import('node:http').ServerResponse
// biome-ignore-end lint/suspicious/noTsIgnore: see above

/** Node's `IncomingMessage`, or its HTTP/2 counterpart. */
export interface NodeRequest {
  method?: string | undefined
  url?: string | undefined
  headers: Record<string, string | string[] | undefined>
}

/** Node's `ServerResponse`, or its HTTP/2 counterpart. */
export interface NodeResponse {
  statusCode: number
  readonly headersSent: boolean
  setHeader(name: string, value: string): unknown
  end(body: string): unknown
}

export type Middleware = (request: NodeRequest, response: NodeResponse, next: (error?: unknown) => void) => void

export interface KoaContext {
  readonly req: NodeRequest
  readonly res: NodeResponse
  respond?: boolean | undefined
}

export type KoaMiddleware = (context: KoaContext, next: () => Promise<unknown>) => Promise<unknown>

export type FastifyPlugin = (
  // biome-ignore lint/suspicious/noExplicitAny: no one signature fits all the overloads of Fastify's `addHook`
  fastify: { addHook(name: any, hook: any): unknown },
  options: unknown,
  done: () => void,
) => void
