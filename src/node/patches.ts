// Every function and property of Node's that Typewerk replaces. Nothing is patched until its owner asks, so a feature
// that is off leaves Node alone.
import Module from 'node:module'
import { fs } from '../base/builtins.js'

interface Patch {
  /** The file below src/ that asks for it. */
  readonly owner: string
  readonly reason: string
  /** Each object with the names that are patched on it. It is a function, so that no built-in module loads early. */
  targets(instance?: object): ReadonlyArray<readonly [holder: object, ...names: string[]]>
  /** Whether programs import the function by name. Node then has to be told to update those imports. */
  readonly isImported?: boolean
}

const builtin = process.getBuiltinModule

/** The three forms of each function of `node:fs`: with a callback, synchronous, and with a promise. */
const inFs = (...names: string[]) =>
  [
    [fs, ...names, ...names.map((name) => `${name}Sync`)],
    [fs.promises, ...names],
  ] as const

export const PATCHES = {
  require: {
    owner: 'run/serve-require.ts',
    reason: "A `require` that Node runs must get the runner's instance of a file, and not a second one.",
    targets: () => [[Module, '_load']],
  },
  requireUnderTsx: {
    owner: 'run/program/fallback.ts',
    reason: 'Where tsx runs the program, its `require` would make a second copy of a file that has been imported.',
    targets: () => [[Module, '_load']],
  },
  requireExtension: {
    owner: 'run/hooks/require.ts',
    reason: "An older Node has no hook for `require`. This function loads each file whose extension it doesn't know.",
    targets: () => [[Reflect.get(Module, '_extensions'), '.js']],
  },
  threadWarnings: {
    owner: 'run/hooks/thread.ts',
    reason: 'What the hook thread prints may be lost when the program ends, so the main thread gives its warnings.',
    targets: () => [[process, 'emitWarning']],
  },
  threadPreloads: {
    owner: 'run/hooks/thread.ts',
    reason: "Node would run the project's preloads a second time, in the hook thread.",
    targets: () => [[Module, '_load']],
  },
  requireResolution: {
    owner: 'run/hooks/require.ts',
    reason: "`require('./user.js')` must find user.ts, and the paths of a tsconfig.",
    targets: () => [[Module, '_resolveFilename']],
  },
  mainModule: {
    owner: 'run/program/entry.ts',
    reason: 'The entry may be given as main.js while the file is main.ts.',
    targets: () => [[Module, 'runMain']],
  },
  uncaughtErrors: {
    owner: 'run/program/uncaught.ts',
    reason: 'Above an uncaught error Node would quote a line of compiled code, under a wrong number.',
    targets: () => [[process, '_fatalException']],
  },
  stackTraces: {
    owner: 'run/running/stack-traces.ts',
    reason: "Node has no source map for the runner's scripts, so every formatter of stacks is given mapped calls.",
    targets: () => [[Error, 'prepareStackTrace']],
  },
  threads: {
    owner: 'run/program/register.ts',
    reason: 'A thread gets the flags that it is given, or those that Node was started with. Both may lack our preload.',
    targets: () => [[builtin('node:worker_threads'), 'Worker']],
    isImported: true,
  },
  loadersReads: {
    owner: 'node/legacy/answer-reads.ts',
    reason: "An older Node reads each ES module by this function. Answering it costs less than a hook's thread.",
    targets: () => [[fs.promises, 'readFile']],
  },
  otherHooks: {
    owner: 'node/hook-thread.ts',
    reason:
      "Our hooks must lie beneath another tool's, so that a tracer or a mock is given JavaScript, and one above keeps Typewerk to one copy.",
    targets: () => [[Module, 'register']],
    isImported: true,
  },
  escapedErrors: {
    owner: 'reload/survival.ts',
    reason: 'A broken save must not end the development server. A listener would change how other errors end it.',
    targets: () => [[process, 'emit']],
  },
  exitInReload: {
    owner: 'reload/survival.ts',
    reason: 'A reloaded file that calls `process.exit` must not end the development server.',
    targets: () => [[process, 'exit']],
    isImported: true,
  },
  commandRequires: {
    owner: 'cli/target/substitutes.ts',
    reason: "The target must get the command's own copy of Typewerk, and no stale generated file.",
    targets: () => [[Module, '_load']],
  },
  commandListens: {
    owner: 'cli/target/contain.ts',
    reason: 'A command runs the application for its loaders, and must not take the port of the development server.',
    targets: () => [[builtin('node:net').Server.prototype, 'listen']],
  },
  commandExits: {
    owner: 'cli/target/contain.ts',
    reason: 'The application must not end the command that runs it.',
    targets: () => [[process, 'exit']],
  },
  commandWarnings: {
    owner: 'cli/target/contain.ts',
    reason: 'A command turns reloading on and adds a hook for its own ends, so warnings about those would mislead.',
    targets: () => [[process, 'emitWarning']],
  },
  delayedMain: {
    owner: 'dev/inside/supervised.ts',
    reason: 'The program starts only when the ports of the process before it have arrived.',
    targets: () => [[Module, 'runMain']],
  },
  listening: {
    owner: 'node/sockets.ts',
    reason: 'Every way of listening ends here. Under `dev` it takes the socket that the supervisor has kept open.',
    targets: () => [[builtin('node:net').Server.prototype, '_listen2']],
  },
  requiredFiles: {
    owner: 'dev/inside/file-log.ts',
    reason: "Node reads the project's CommonJS by itself, and the supervisor must watch those files too.",
    targets: () => [[Module.prototype, 'load']],
  },
  fileCalls: {
    owner: 'dev/inside/file-log.ts',
    reason: 'What the program reads or lists is watched, and a file that it changes itself must not restart it.',
    targets: () => [
      ...inFs('readFile', 'read', 'readdir', 'opendir', 'open', 'writeFile', 'truncate'),
      ...inFs('unlink', 'rm', 'copyFile', 'cp', 'symlink', 'link', 'rename'),
      // The other two forms call `fs.writeFile` and `fs.writeFileSync`.
      [fs.promises, 'appendFile'],
      [process, 'loadEnvFile'],
    ],
    isImported: true,
  },
  spawning: {
    owner: 'dev/inside/process-log.ts',
    reason: 'A child process writes files and sees ports unnoticed, so the supervisor must hear when one runs.',
    targets: () => [[builtin('node:child_process'), 'spawnSync', 'execSync', 'execFileSync']],
    isImported: true,
  },
  stdin: {
    owner: 'dev/inside/process-log.ts',
    reason: 'Enter restarts the program only until that reads standard input itself.',
    targets: () => [[process, 'stdin']],
  },
  output: {
    owner: 'dev/inside/process-log.ts',
    reason: 'A framework that fails to boot prints its error and exits. The error page shows what it has printed.',
    targets: () => [[process, 'stdout', 'stderr']],
  },
  printing: {
    owner: 'dev/inside/process-log.ts',
    reason: 'The same for a logger that writes to the descriptor, as pino does.',
    targets: () => [[fs, 'write', 'writeSync']],
    isImported: true,
  },
  connecting: {
    owner: 'node/sockets.ts',
    reason: 'A program that connects to its own port, to see that it is free, must not find it kept open.',
    targets: (handle) => [[Object.getPrototypeOf(handle), 'connect', 'connect6']],
  },
  spareRequires: {
    owner: 'dev/spare/load-recorder.ts',
    reason: 'Until the program has booted, a spare records which packages require which.',
    targets: () => [[Module, '_load']],
  },
  spareLoads: {
    owner: 'dev/spare/load-recorder.ts',
    reason: 'Where Node would evaluate a package, a spare hands over the one that it has loaded ahead.',
    targets: () => [[Module.prototype, 'load']],
  },
  spareCompiles: {
    owner: 'node/module-loads.ts',
    reason: "A package's text shows a spare which globals it may have kept a copy of.",
    targets: () => [[Module.prototype, '_compile']],
  },
  spareCalls: {
    owner: 'dev/spare/side-effects.ts',
    reason: "A package that reads the clock or changes the process as it loads can't be loaded ahead.",
    targets: () => [
      [builtin('node:child_process'), 'spawnSync', 'execSync', 'execFileSync'],
      [Date, 'now'],
      [process.hrtime, 'bigint'],
      [Object.getPrototypeOf(performance), 'now', 'mark'],
      [builtin('node:async_hooks').AsyncLocalStorage.prototype, 'enterWith'],
      [builtin('node:diagnostics_channel'), 'subscribe'],
      [builtin('node:diagnostics_channel').Channel.prototype, 'subscribe', 'bindStore'],
      [builtin('node:v8'), 'setFlagsFromString'],
      [Module, 'syncBuiltinESMExports'],
      [process, 'hrtime', 'uptime', 'chdir', 'dlopen', 'exit', 'kill', 'loadEnvFile'],
    ],
    isImported: true,
  },
  spareDate: {
    owner: 'dev/spare/side-effects.ts',
    reason: 'The same for `new Date()`, but only while a file with those words runs.',
    targets: () => [[globalThis, 'Date']],
  },
  spareFileCalls: {
    owner: 'dev/spare/side-effects.ts',
    reason: "A package that looks at the project's files, makes a directory or prints can't be loaded ahead.",
    targets: () => inFs('access', 'exists', 'stat', 'lstat', 'readlink', 'mkdir', 'mkdtemp', 'write'),
    isImported: true,
  },
  spareDefinitions: {
    owner: 'dev/spare/shared-state.ts',
    reason: 'A global that a package defines as it is loaded ahead must stay removable until the program asks for it.',
    targets: () => [
      [Object, 'defineProperty'],
      [Reflect, 'defineProperty'],
    ],
  },
  testMocks: {
    owner: 'testing/node-test.ts',
    reason: '`mock.method` of node:test takes only a plain property, and a name that has not been read is a getter.',
    targets: () => [[Object.getPrototypeOf(builtin('node:test').mock), 'method']],
  },
  spareUptime: {
    owner: 'dev/spare/spare.ts',
    reason: 'The time that a spare has waited is no part of the uptime of the program.',
    targets: () => [[process, 'uptime']],
    isImported: true,
  },
  spareHooks: {
    owner: 'dev/spare/spare.ts',
    reason: 'Node never asks a new hook about modules that a spare has linked already, so that spare must give up.',
    targets: () => [[Module, 'register', 'registerHooks']],
    isImported: true,
  },
} satisfies Record<string, Patch>

export type PatchName = keyof typeof PATCHES

/** Stands in front of a function. It may change `args` before it calls `proceed`. */
// biome-ignore lint/suspicious/noExplicitAny: it wraps functions of Node's whatever their parameters
export type Around = (proceed: () => any, args: any[], receiver: any, name: string) => unknown

/**
 * Puts `around` in front of each function of the patch, and gives a function that takes it away again. `instance` leads
 * to a class that Node doesn't export.
 */
export function patch(name: PatchName, around: Around, instance?: object): () => void {
  const { targets, isImported }: Patch = PATCHES[name]
  const removers = targets(instance).flatMap(([holder, ...keys]) =>
    keys.flatMap((key) => wrap(holder, key, around) ?? []),
  )
  if (isImported) Module.syncBuiltinESMExports()
  return () => {
    // An import by name keeps the wrapper, which only passes calls on. To update the imports would also put the
    // program's own patches into them, and a patch that calls its original by such an import would then call itself.
    for (const remove of removers) remove()
  }
}

/** For a patch of something that is no plain function: defines the property anew from its present descriptor. */
export function redefine(
  name: PatchName,
  change: (before: PropertyDescriptor | undefined) => PropertyDescriptor,
): void {
  for (const [holder, ...keys] of (PATCHES[name] as Patch).targets())
    for (const key of keys) Object.defineProperty(holder, key, change(Object.getOwnPropertyDescriptor(holder, key)))
}

/** By object and name, all that stands in front of a function that has our wrapper. The latest is called first. */
const wrapped = new WeakMap<object, Map<string, Wrapper>>()

interface Wrapper {
  arounds: readonly Around[]
  /** Puts the original back, unless someone else has wrapped ours meanwhile. Then ours stays, and only passes calls on. */
  unwrap(): void
}

function wrap(holder: object, key: string, around: Around): (() => void) | undefined {
  // An older Node lacks some of the functions.
  if (typeof Reflect.get(holder, key) !== 'function') return undefined
  const wrappers = wrapped.get(holder) ?? new Map<string, Wrapper>()
  const wrapper = wrappers.get(key) ?? install(holder, key, () => wrappers.delete(key))
  wrapped.set(holder, wrappers.set(key, wrapper))
  wrapper.arounds = [around, ...wrapper.arounds]
  return () => {
    wrapper.arounds = wrapper.arounds.filter((other) => other !== around)
    if (wrapper.arounds.length === 0) wrapper.unwrap()
  }
}

function install(holder: object, key: string, onUnwrapped: () => void): Wrapper {
  const original = Reflect.get(holder, key)
  const isOwn = Object.hasOwn(holder, key)
  const through = (finish: () => unknown, args: unknown[], receiver: unknown) => {
    const { arounds } = wrapper
    const call = (index: number): unknown => {
      const around = arounds[index]
      return around ? around(() => call(index + 1), args, receiver, key) : finish()
    }
    return call(0)
  }
  // A Proxy keeps the function's name, its length, its static members and what `util.promisify` looks for.
  const proxy = new Proxy(original, {
    apply: (_, receiver, args) => through(() => Reflect.apply(original, receiver, args), args, receiver),
    construct: (_, args, target) => through(() => Reflect.construct(original, args, target), args, undefined) as object,
  })
  const wrapper: Wrapper = {
    arounds: [],
    unwrap() {
      if (Reflect.get(holder, key) !== proxy) return
      if (isOwn) Reflect.set(holder, key, original)
      else Reflect.deleteProperty(holder, key)
      onUnwrapped()
    },
  }
  Reflect.set(holder, key, proxy)
  return wrapper
}
