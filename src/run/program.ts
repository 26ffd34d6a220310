import { runsFromSource } from '../node/require.js'

/** What `typewerk/register` has made of this thread. */
export const program = {
  /** Whether every `import` and `require` of a file that Node can't run by itself is handed to the runner. */
  isRegistered: false,
  /** The real path of the main module. */
  entry: undefined as string | undefined,
}

/** Whether another tool, such as tsx, compiles TypeScript for `require`. */
export function requireHandlesTypeScript(): boolean {
  return runsFromSource() && !program.isRegistered
}
