import { runsFromSource } from '../node/require.js'

/** What `typewerk/register` has made of this thread. */
export const program = {
  /** Whether every `import` and `require` of a file that Node can't run by itself is handed to the runner. */
  isRegistered: false,
  /** Whether a file that has failed is never run again, as `check` needs: a second run may fail for having had a first. */
  keepsFailures: false,
  /** The real path of the main module. */
  entry: undefined as string | undefined,
}

/** Whether another tool, such as tsx, compiles TypeScript for `require`. */
export function requireHandlesTypeScript(): boolean {
  return runsFromSource() && !program.isRegistered
}
