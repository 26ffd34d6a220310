import { dirname } from 'node:path'
import { type Command, FINE } from '../command.js'
import { endsInTime } from '../target/contain.js'
import { loadTarget } from '../target/target.js'
import { describe, note, print } from '../terminal.js'
import { inputCompiler } from './compile-input.js'
import { completerFor } from './completion.js'
import { Reloaders } from './reloaders.js'
import { Repl } from './repl.js'
import { supportGlobals } from './support-globals.js'

/** How long the first line waits for the `toPrepare` hooks. */
const SECONDS_TO_PREPARE = 30

export const consoleCommand: Command = {
  summary: 'Start a TypeScript REPL with the namespace in scope, tab completion and .reload',
  options: {},

  async run({ target: given }) {
    const reloaders = new Reloaders()
    const { path, kind, cores, failures, release } = await loadTarget(given, { evaluate: true, interactive: true })
    const preparing = reloaders.prepare().catch((error) => note(`A toPrepare hook failed: ${describe(error)}`))
    if (!(await endsInTime(preparing, SECONDS_TO_PREPARE))) note('A toPrepare hook is still waiting. Going on.')
    for (const failure of failures) note(`typewerk: ${describe(failure)}`)
    release()
    // Earlier loaders win a name. `loader` is for `constantize` and `eagerLoad`.
    const scope = {
      ...Object.fromEntries(cores.toReversed().map(({ name, root }) => [name, root])),
      loader: cores[0]?.loader,
    }
    for (const [name, value] of Object.entries({ ...scope, ...supportGlobals() }))
      Object.defineProperty(globalThis, name, { value, configurable: true, writable: true })
    if (process.stdin.isTTY) print(`In scope: ${Object.keys(scope).join(', ')}. Type .reload to run your latest code.`)

    const prompt = process.stdin.isTTY ? `${cores[0]?.name}> ` : ''
    const repl = new Repl(prompt, inputCompiler(kind === 'directory' ? path : dirname(path)))
    const { server } = repl
    Object.assign(server, { completer: completerFor(cores, server.completer.bind(server)) })
    repl.defineCommand('reload', 'Make every name pending again, and run the hooks of your Reloader', () =>
      reloaders.reload(cores).then(
        () => note('Reloaded.'),
        (error) => note(`The reload failed: ${describe(error)}`),
      ),
    )
    await repl.run()
    return FINE
  },
}
