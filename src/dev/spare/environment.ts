import type { LoadContext } from '../protocol.js'

type Environment = Readonly<Record<string, string | undefined>>

/** The changes that would turn one set of variables into the other. */
export function envChanges(from: Environment, to: Environment): LoadContext['env'] {
  const names = Object.keys({ ...from, ...to }).filter((name) => from[name] !== to[name])
  return Object.fromEntries(names.map((name) => [name, to[name] ?? null]))
}

export function changeEnv(changes: LoadContext['env']): void {
  for (const [name, value] of Object.entries(changes)) {
    if (value === null) delete process.env[name]
    else process.env[name] = value
  }
}

/** What a package can see of the process that `SharedState` doesn't cover, as text to compare. */
export function describeEnvironment(): string {
  const { env, mainModule, argv, execArgv } = process
  return JSON.stringify([Object.entries(env).sort(), mainModule !== undefined, process.cwd(), argv, execArgv])
}
