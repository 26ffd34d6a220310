import type { Command } from './command.js'

const TARGET = `TARGET is a directory, or a module that sets up loaders. By default it is found from package.json.
Exit codes: 0 fine, 1 findings, 2 misuse.`

export function overview(commands: Readonly<Record<string, Command>>): string {
  const rows = Object.entries(commands).map(([name, { summary }]): Row => [name, summary])
  return `Usage: typewerk COMMAND [TARGET] [OPTIONS]\n\n${table(rows)}\n\n${TARGET}\nEach command has --help.`
}

export function helpFor(name: string, { summary, options }: Command): string {
  const rows = Object.entries(options).map(
    ([option, { value, help }]): Row => [value ? `--${option} ${value}` : `--${option}`, help],
  )
  const usage = [`Usage: typewerk ${name} [TARGET]`, ...rows.map(([option]) => `[${option}]`)].join(' ')
  return `${usage}\n\n${summary}.\n\n${table([...rows, ['--help', 'Show this help']])}\n\n${TARGET}`
}

type Row = readonly [string, string]

function table(rows: readonly Row[]): string {
  const width = Math.max(...rows.map(([left]) => left.length))
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`).join('\n')
}
