import { TypewerkError } from '../base/errors.js'

export const FINE = 0
export const FINDINGS = 1
export const MISUSE = 2

export interface Option {
  readonly help: string
  /** What stands for its value in the help, such as `FILE`. An option without one is a flag. */
  readonly value?: string
}

export interface Invocation {
  /** TARGET as it was typed. */
  readonly target: string | undefined
  /** All the words that are no options, for a command that takes `operands`. */
  readonly operands: readonly string[]
  /** The flags that were given. */
  readonly flags: ReadonlySet<string>
  /** The options with a value that were given. */
  readonly values: Readonly<Record<string, string | undefined>>
}

export interface CommandLine {
  /** Each of our options that was given, with its values. A flag has `'true'` unless it was given one. */
  readonly options: ReadonlyMap<string, readonly string[]>
  readonly nodeFlags: readonly string[]
  /** ENTRY and its arguments. */
  readonly rest: readonly string[]
}

export interface Described {
  readonly summary: string
  readonly options: Readonly<Record<string, Option>>
}

/** A command that runs the user's program, which then decides when and how the process ends. */
export interface ProgramCommand extends Described {
  start(line: CommandLine): void | Promise<void>
}

export interface Command extends Described {
  /** What it takes in place of TARGET. */
  readonly operand?: { readonly name: string; readonly help: string }
  /** What it must be given in place of TARGET, if that is several words. */
  readonly operands?: { readonly names: readonly string[]; readonly help: string }
  /** Gives the exit code. */
  run(invocation: Invocation): Promise<number>
}

/** The command was called wrongly, as opposed to finding something wrong. */
export class UsageError extends TypewerkError {
  override name = 'UsageError'

  constructor(message: string) {
    super('TYPEWERK_USAGE', message)
  }
}
