import { hookImports } from '../../node/import-hook.js'
import { program } from '../program.js'
import * as imports from './imports.js'
import { hookRequire } from './require.js'
import { provideSupport } from './support.js'

let isInstalled = false

/** Has Node resolve and load source in this thread. On an old Node, `import` also needs the hook thread. */
export function installHooks(): void {
  if (isInstalled) return
  isInstalled = true
  provideSupport()
  hookRequire()
  hookImports(imports)
  // Node then maps stacks, the lines of tests and coverage by itself. The runner maps its own files.
  if (!program.usesRunner) process.setSourceMapsEnabled(true)
}
