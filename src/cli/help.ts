import type { Command, Described, ProgramCommand } from './command.js'

const TARGET = {
  name: 'TARGET',
  help: `TARGET is a directory, or a module that sets up loaders. By default it is found from package.json.
Exit codes: 0 fine, 1 findings, 2 misuse.`,
}

const ENTRY = "Other flags before ENTRY go to Node. All that follows ENTRY is the program's."

export function overview(commands: Readonly<Record<string, Described>>): string {
  const rows = Object.entries(commands).map(([name, { summary }]): Row => [name, summary])
  return `Usage: typewerk COMMAND [OPTIONS]\n\n${table(rows)}\n\nEach command has --help.`
}

export function helpFor(name: string, command: Command | ProgramCommand): string {
  const rows = Object.entries(command.options).map(
    ([option, { value, help }]): Row => [value ? `--${option} ${value}` : `--${option}`, help],
  )
  const operand = 'start' in command ? undefined : (command.operands ?? command.operand ?? TARGET)
  const words = operand
    ? [...('names' in operand ? operand.names : [`[${operand.name}]`]), ...rows.map(([option]) => `[${option}]`)]
    : ['[OPTIONS] [NODE FLAGS] ENTRY [ARGS...]']
  const options = table([...rows, ['--help', 'Show this help']])
  return `Usage: typewerk ${name} ${words.join(' ')}\n\n${command.summary}.\n\n${options}\n\n${operand?.help ?? ENTRY}`
}

type Row = readonly [string, string]

function table(rows: readonly Row[]): string {
  const width = Math.max(...rows.map(([left]) => left.length))
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`).join('\n')
}
