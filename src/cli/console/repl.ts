// Node's REPL, made to take TypeScript and to finish one line before it reads the next.
import { EventEmitter, once } from 'node:events'
import type { REPLEval, REPLServer } from 'node:repl'
import { PassThrough } from 'node:stream'
import { nextTurn } from '../../base/timing.js'
import { note } from '../terminal.js'
import { IncompleteInput } from './compile-input.js'

export class Repl {
  readonly server: REPLServer
  readonly #input = process.stdin.isTTY ? process.stdin : new PassThrough()
  readonly #events = new EventEmitter()
  /** Whether the last line is still running, since it awaits. */
  #isBusy = false
  #isIncomplete = false

  constructor(prompt: string, compile: (input: string) => string) {
    // Importing node:repl changes how the process handles errors, so it is loaded only here.
    const repl = process.getBuiltinModule('node:repl')
    // A namespace that reloads is a Proxy, and the REPL would show its parts.
    repl.writer.options.showProxy = false
    const server = repl.start({
      prompt,
      input: this.#input,
      output: process.stdout,
      useGlobal: true,
      breakEvalOnSigint: process.stdin.isTTY,
      // The preview would load each name as it is typed.
      preview: false,
    })
    this.server = server

    const [nodeEval, nodePrompt] = [server.eval.bind(server), server.displayPrompt.bind(server)]
    const evaluate: REPLEval = (input, context, file, callback) => {
      this.#isIncomplete = false
      let code: string
      try {
        code = compile(input)
      } catch (error) {
        this.#isIncomplete = error instanceof IncompleteInput
        const fault = new SyntaxError((error as Error).message)
        return callback(this.#isIncomplete ? new repl.Recoverable(fault) : fault, undefined)
      }
      this.#isBusy = true
      nodeEval(code, context, file, (...outcome) => {
        this.#isBusy = false
        callback(...outcome)
      })
    }
    // Node calls no callback for a line that throws. But whatever the outcome, it then shows the prompt.
    const displayPrompt = (preserveCursor?: boolean) => {
      this.#isBusy = false
      this.#events.emit('prompt')
      // The output of a pipe gets no `...` for a continued line either.
      if (prompt !== '' || server.terminal) nodePrompt(preserveCursor)
    }
    Object.assign(server, { eval: evaluate, displayPrompt })
  }

  /** Defines a command such as `.reload`. It is run as a line that awaits, so later lines wait, and Ctrl-C ends the wait. */
  defineCommand(name: string, help: string, work: () => Promise<void>): void {
    const { server } = this
    const key = `typewerk.console.${name}`
    Object.defineProperty(globalThis, Symbol.for(key), { value: work })
    const action = () => {
      server.clearBufferedCommand()
      server.eval(`await globalThis[Symbol.for('${key}')]()\n`, server.context, name, () => server.displayPrompt())
    }
    server.defineCommand(name, { help, action })
  }

  /** Ends with the input, or at `.exit`. */
  async run(): Promise<void> {
    const exited = once(this.server, 'exit')
    await (process.stdin.isTTY ? exited : Promise.race([exited, this.#feedLines()]))
  }

  /** On a terminal, Node holds keys back while a line awaits. The lines of a pipe it would all run at once. */
  async #feedLines(): Promise<void> {
    let hasExited = false
    this.server.once('exit', () => {
      hasExited = true
    })
    let last = '\n'
    const feed = async (line: string) => {
      if (hasExited) return
      last = line
      this.#input.emit('data', line)
      if (this.#isBusy) await once(this.#events, 'prompt')
      // `.exit` takes effect only then.
      await nextTurn()
    }
    for await (const chunk of process.stdin.setEncoding('utf8'))
      for (const line of (chunk as string).split(/(?<=\n)/)) await feed(line)
    if (!last.endsWith('\n')) await feed('\n')
    if (this.#isIncomplete && !hasExited)
      note('typewerk: the input ends in the middle of a statement, which was not run')
  }
}
