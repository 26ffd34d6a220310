import { resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { ownFile } from '../../base/own-file.js'
import { isInNodeModules } from '../../base/paths.js'
import { useTsconfig } from '../../compile/project/tsconfig.js'
import { aroundOthersHooks, hideFromOthersHooks } from '../../node/hook-thread.js'
import { hookImportsInThread } from '../../node/import-hook.js'
import { legacyHooks } from '../../node/old-node.js'
import { otherRuntime } from '../../node/other-runtimes.js'
import { patch } from '../../node/patches.js'
import { hasFallenBackToTsx } from '../../node/require.js'
import { installHooks } from '../hooks/install.js'
import { addExtensions } from '../hooks/require.js'
import { noteRequire } from '../node-tools.js'
import { program } from '../program.js'
import { serveImport } from '../serve-import.js'
import { serveRequire } from '../serve-require.js'
import { followEntry } from './entry.js'
import { needsTsx, registerTsx } from './fallback.js'
import { printUncaughtErrors } from './uncaught.js'

/** Names the tsconfig. It is in the environment so that threads and child processes get it too. */
export const TSCONFIG_VARIABLE = 'TYPEWERK_TSCONFIG'

/** Who runs the project's files that are not reloadable. */
type Evaluator = 'node' | 'runner'

/** Makes this thread run TypeScript. */
export function register(evaluator: Evaluator = 'node'): void {
  if (program.isRegistered || hasFallenBackToTsx() || otherRuntime) return
  const tsconfig = process.env[TSCONFIG_VARIABLE] && resolve(process.env[TSCONFIG_VARIABLE])
  if (tsconfig) useTsconfig(tsconfig)
  // @fastify/autoload refuses TypeScript unless it knows the runner, or is told so.
  process.env.FASTIFY_AUTOLOAD_TYPESCRIPT ??= '1'
  if (needsTsx()) registerTsx(tsconfig)
  else registerOwn(evaluator, tsconfig)
}

function registerOwn(evaluator: Evaluator, tsconfig: string | undefined): void {
  program.isRegistered = true
  program.usesRunner = evaluator === 'runner'
  installHooks()
  addExtensions()
  followEntry()
  printUncaughtErrors()
  preloadInThreads()
  if (program.usesRunner) sendToRunner()
  else compileInThread(tsconfig)
}

function sendToRunner(): void {
  serveRequire()
  serveImport()
  legacyHooks?.precedeOthersHooks(() => serveImport(true))
}

function compileInThread(tsconfig: string | undefined): void {
  const start = () => hookImportsInThread(ownFile('cjs/typewerk-hook-thread.js'), { entry: program.entry, tsconfig })
  // A second copy of Typewerk's bundles would not know that this thread is registered.
  hideFromOthersHooks(new URL('typewerk-', import.meta.url).href)
  noteRequire()
  if (legacyHooks) {
    // An old Node's `require` of an ES module asks no hook, so there the runner takes it.
    serveRequire()
    start()
    return
  }
  // Synchronous hooks lie above those of the thread. So where a tool adds its own there, ours move beneath them, or
  // a tracer or a mocking library would be handed TypeScript.
  aroundOthersHooks((proceed) => {
    start()
    return proceed()
  })
}

/** The flags by which another process or thread runs TypeScript. Under `dev` it also reports its files. */
export function preloadFlags(): string[] {
  return ['--require', ownFile(program.usesRunner ? 'cjs/supervised.js' : 'cjs/register.js')]
}

/** A thread that is given flags of its own gets none of the process's, and so would lack our preload. */
function preloadInThreads(): void {
  patch('threads', (proceed, args) => {
    const [file, options] = args
    const path = String(file).startsWith('file:') ? fileURLToPath(file) : String(file)
    const flags = options?.execArgv
    // A package such as esbuild gives its thread an empty list just to keep preloads out. A pool passes the user's on.
    if (Array.isArray(flags) && (flags.length > 0 || options.eval || !isInNodeModules(path)))
      args[1] = { ...options, execArgv: [...preloadFlags(), ...flags] }
    return proceed()
  })
}
