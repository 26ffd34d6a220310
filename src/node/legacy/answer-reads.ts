import { isCalledFrom } from '../../base/call-stack.js'
import { patch } from '../patches.js'

let isAnswering = false

/**
 * Has `ask` give the source of the ES modules that Node loads. An older Node has no hook that is cheap to start, but
 * its loader reads each module by `fs.promises.readFile`.
 */
export function answerLoadersReads(ask: (url: string) => Promise<string | undefined>): void {
  if (isAnswering) return
  isAnswering = true
  patch('loadersReads', (proceed, args) => {
    const [url] = args
    if (args.length !== 1 || !(url instanceof URL) || !isCalledFrom('node:internal/modules/esm/load')) return proceed()
    return ask(url.href).then((source) => {
      if (source === undefined) return proceed()
      // The loader goes on to tell the format by this very object, and would refuse the extension of TypeScript.
      url.pathname += '.mjs'
      return Buffer.from(source)
    })
  })
}
