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

/** Brings back these variables in their order. One that is deleted and set again would otherwise become the last. */
export function restoreEnv(wanted: Environment): void {
  changeEnv(envChanges(process.env, wanted))
  const [names, now] = [Object.keys(wanted), Object.keys(process.env)]
  const firstMoved = names.findIndex((name, index) => name !== now[index])
  for (const name of firstMoved === -1 ? [] : names.slice(firstMoved)) {
    delete process.env[name]
    process.env[name] = wanted[name]
  }
}

/** What a package can see of the process that `SharedState` doesn't cover, as text to compare. */
export function describeEnvironment(): string {
  const { env, mainModule, argv, execArgv } = process
  return JSON.stringify([Object.entries(env), mainModule !== undefined, process.cwd(), argv, execArgv])
}
