import { requireHandlesTypeScript } from './require.js'

/** What `typewerk/register` has made of this thread. */
export const program = {
  /** Whether every `import` and `require` of a file that Node can't run by itself is handed to the runner. */
  isRegistered: false,
  /** Whether a loader has needed the runner, which may then have an instance of any file. */
  hasRunner: false,
  /** Whether a file that has failed is never run again, as `check` needs: a second run may fail for having had a first. */
  keepsFailures: false,
  /** The real path of the main module. */
  entry: undefined as string | undefined,
}

/** Whether the whole program runs from source, under tsx or our own register. Both have the same conventions. */
export function runsFromSource(): boolean {
  return program.isRegistered || requireHandlesTypeScript()
}
