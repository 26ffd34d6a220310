import { createRequire } from 'node:module'
import { inspect, parseArgs } from 'node:util'
import { codeOf, TypewerkError } from '../base/errors.js'
import { nearNames } from '../base/text/near-names.js'
import { build } from './build.js'
import { check } from './check/check.js'
import { type Command, FINDINGS, FINE, MISUSE, UsageError } from './command.js'
import { consoleCommand } from './console/console.js'
import { graph } from './graph/graph.js'
import { helpFor, overview } from './help.js'
import { init } from './init/init.js'
import { manifest } from './manifest.js'
import { mv } from './mv/mv.js'
import { dev } from './run/dev.js'
import { run } from './run/run.js'
import { exit, note, print } from './terminal.js'
import { tree } from './tree.js'
import { types } from './types/types.js'

/** These are here for the help alone. run/start.ts runs them. */
const PROGRAM_COMMANDS = { dev, run }
const COMMANDS: Readonly<Record<string, Command>> = {
  init,
  check,
  tree,
  types,
  mv,
  manifest,
  build,
  graph,
  console: consoleCommand,
}
const ALL_COMMANDS = { ...PROGRAM_COMMANDS, ...COMMANDS }

async function main([name, ...args]: string[]): Promise<number> {
  if (name === undefined) throw new UsageError(`a command is needed\n\n${overview(ALL_COMMANDS)}`)
  const [topic] = name === 'help' ? args : []
  if (topic === 'dev' || topic === 'run') return show(helpFor(topic, PROGRAM_COMMANDS[topic]))
  if (topic !== undefined) return main([topic, '--help'])
  if (['help', '--help', '-h'].includes(name)) return show(overview(ALL_COMMANDS))
  if (['--version', '-v'].includes(name)) return show(createRequire(import.meta.url)('../package.json').version)

  const command = commandNamed(name)
  const { values, positionals } = parse(name, command, args)
  if (values.help) return show(helpFor(name, command))
  const needed = command.operands?.names
  if (needed && positionals.length !== needed.length)
    throw new UsageError(`${name} takes ${needed.join(' and ')}\n  See typewerk ${name} --help`)
  if (!needed && positionals.length > 1)
    throw new UsageError(`${name} takes one ${command.operand?.name ?? 'TARGET'}, but got ${positionals.join(' and ')}`)
  const flags = new Set<string>()
  const texts: Record<string, string> = {}
  for (const [option, value] of Object.entries<unknown>(values)) {
    if (value === '') throw new UsageError(`--${option} needs a value`)
    if (typeof value === 'string') texts[option] = value
    else flags.add(option)
  }
  return command.run({ target: positionals[0], operands: positionals, flags, values: texts })
}

function show(text: string): number {
  print(text)
  return FINE
}

function commandNamed(name: string): Command {
  if (Object.hasOwn(COMMANDS, name)) return COMMANDS[name] as Command
  const [meant] = nearNames(name, Object.keys(ALL_COMMANDS))
  throw new UsageError(`there is no command ${name}\n  ${meant ? `Did you mean ${meant}?` : 'See typewerk --help'}`)
}

function parse(name: string, command: Command, args: string[]) {
  const options = Object.fromEntries(
    Object.entries(command.options).map(([option, { value }]) => [
      option,
      { type: value ? 'string' : 'boolean' } as const,
    ]),
  )
  try {
    return parseArgs({ args, options: { ...options, help: { type: 'boolean', short: 'h' } }, allowPositionals: true })
  } catch (error) {
    const [reason] = (error as Error).message.split(/\.\s/)
    throw new UsageError(`${reason}\n  See typewerk ${name} --help`)
  }
}

function isExplained(error: unknown): error is Error {
  return error instanceof TypewerkError || (error instanceof SyntaxError && 'file' in error)
}

function fail(error: unknown): number {
  note(`typewerk: ${isExplained(error) ? error.message : inspect(error)}`)
  return error instanceof UsageError ? MISUSE : FINDINGS
}

// `typewerk tree | head` closes the pipe early.
process.stdout.on('error', (error) => {
  if (codeOf(error) !== 'EPIPE') throw error
})
main(process.argv.slice(2)).catch(fail).then(exit)
