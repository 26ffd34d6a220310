import { runsFromSource } from '../node/require.js'

/** What `typewerk/register` has made of this thread. */
export const program = {
  /** Whether every `import` and `require` of the thread can load TypeScript. */
  isRegistered: false,
  /** Whether the runner evaluates all of that, and not Node. `dev` needs it to prepare files ahead of a restart. */
  usesRunner: false,
  /** The real path of the main module. */
  entry: undefined as string | undefined,
}

/** Whether another tool, such as tsx, compiles TypeScript for `require`. */
export function requireHandlesTypeScript(): boolean {
  return runsFromSource() && !program.isRegistered
}
