// Apart from sockets.ts, because production needs this and none of the patches that are made there.
import type { ServerResponse } from 'node:http'

/** `getHeader` doesn't know the headers that were passed to `writeHead`, so this looks at the text that was sent. */
export function isEventStream(response: ServerResponse): boolean {
  return String(Reflect.get(response, '_header') ?? response.getHeader('content-type')).includes('text/event-stream')
}
