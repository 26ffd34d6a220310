import { once } from 'node:events'
import type { REPLServer } from 'node:repl'
import type { LoaderCore } from '../../autoload/loader/core.js'
import { reloadAndPreload } from '../../autoload/unloading/reload.js'
import { type Command, FINE } from '../command.js'
import { loadTarget } from '../target/target.js'
import { describe, note, print } from '../terminal.js'
import { completerFor } from './completion.js'

export const consoleCommand: Command = {
  summary: 'Start a REPL with the namespace in scope, tab completion and .reload',
  options: {},

  async run({ target: given }) {
    const { cores, failures, release } = await loadTarget(given, { evaluate: true, interactive: true })
    for (const failure of failures) note(`typewerk: ${describe(failure)}`)
    release()
    // Earlier loaders win a name. `loader` is for `constantize` and `eagerLoad`.
    const scope = {
      ...Object.fromEntries(cores.toReversed().map(({ name, root }) => [name, root])),
      loader: cores[0]?.loader,
    }
    for (const [name, value] of Object.entries(scope))
      Object.defineProperty(globalThis, name, { value, configurable: true, writable: true })
    if (process.stdin.isTTY) print(`In scope: ${Object.keys(scope).join(', ')}. Type .reload to run your latest code.`)

    // Importing node:repl changes how the process handles errors, so it is loaded only here. The preview is off,
    // since it would load each name as it is typed.
    const server = process.getBuiltinModule('node:repl').start({
      prompt: process.stdin.isTTY ? `${cores[0]?.name}> ` : '',
      useGlobal: true,
      preview: false,
    })
    Object.assign(server, { completer: completerFor(cores, server.completer.bind(server)) })
    const reloads = defineReload(server, cores)
    await once(server, 'exit')
    await Promise.all(reloads)
    return FINE
  },
}

function defineReload(server: REPLServer, cores: readonly LoaderCore[]): Array<Promise<void>> {
  const reloads: Array<Promise<void>> = []
  server.defineCommand('reload', {
    help: 'Make every name pending again, so that the next read runs what is on disk',
    action() {
      server.clearBufferedCommand()
      const done = reloadAndPreload(cores).then(
        () => note('Reloaded.'),
        (error) => note(`The reload failed: ${describe(error)}`),
      )
      reloads.push(done.then(() => void (process.stdin.isTTY && server.displayPrompt())))
    },
  })
  return reloads
}
