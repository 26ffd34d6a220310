// A trial runs one copy of a package, and describes what its modules export. Each is a child process, since the two
// copies must share no file and no global.
import { Socket } from 'node:net'
import { text } from 'node:stream/consumers'
import { pathToFileURL } from 'node:url'
import type { LoaderCore } from '../../autoload/loader/core.js'
import { startInspection } from '../../autoload/loader/inspection.js'
import { callsIn } from '../../base/call-stack.js'
import { codeOf } from '../../base/errors.js'
import { isWithin } from '../../base/paths.js'
import type { SourcePosition } from '../../base/text/code-frame.js'
import { isObject } from '../../node/loaded-module.js'
import { containApplication, endsInTime } from '../target/contain.js'
import { substituteFor, substituteInNode } from '../target/substitutes.js'
import { describe } from '../terminal.js'

/** The variable that tells `typewerk build` that it is a trial. */
export const TRIAL_VARIABLE = 'TYPEWERK_BUILD_TRIAL'
/** A trial reports on a descriptor of its own, since the package may write to the usual two. */
export const REPORT_DESCRIPTOR = 3
const SECONDS_TO_WAIT = 30

/** Which members of a value are names. All keys of a namespace are compared, apart from the `valueless`. */
export interface Shape {
  readonly valueless?: readonly string[]
  readonly children: ReadonlyArray<readonly [string, Shape]>
}

export interface Trial {
  readonly directory: string
  readonly isLazy: boolean
  /** `key` is how both copies refer to the module. A loader evaluates those that are `named`, and `import` the others. */
  readonly modules: ReadonlyArray<{
    readonly key: string
    readonly file: string
    readonly isNamed: boolean
    readonly roots: ReadonlyArray<readonly [string, Shape]>
  }>
}

export interface Outcome {
  /** The files that were asked for, in the order in which they finished. */
  readonly finished: string[]
  /** For each module by its key: what each export is, and each name below a root, such as `Shop.Cart`: `class Cart`. */
  readonly values: Record<string, Record<string, string>>
  failure?: {
    readonly key: string
    readonly message: string
    readonly code?: unknown
    readonly stack: readonly SourcePosition[]
  }
}

/** Takes the trial from standard input, runs it, and reports. */
export async function answerTrial(): Promise<void> {
  delete process.env[TRIAL_VARIABLE]
  const trial: Trial = JSON.parse(await text(process.stdin))
  const outcome: Outcome = { finished: [], values: {} }
  const progress = { key: '' }
  // What fails later, such as a connection to a database, says nothing about names.
  containApplication(() => {})
  try {
    if (!(await endsInTime(run(trial, outcome, progress), SECONDS_TO_WAIT)))
      outcome.failure = { ...progress, message: 'a top-level await did not end', stack: [] }
  } catch (error) {
    const stack = error instanceof Error ? callsIn(error).flatMap(({ position }) => position ?? []) : []
    outcome.failure = { ...progress, message: describe(error), code: codeOf(error), stack }
  }
  const report = JSON.stringify(outcome)
  await new Promise<void>((resolve) => new Socket({ fd: REPORT_DESCRIPTOR, readable: false }).end(report, resolve))
}

async function run({ directory, isLazy, modules }: Trial, outcome: Outcome, progress: { key: string }): Promise<void> {
  Error.stackTraceLimit = 100
  const cores = isLazy ? await watchLoaders(directory, outcome.finished) : []
  const loaded = []
  for (const { key, file, isNamed, roots } of modules) {
    progress.key = key
    const [core] = isNamed ? cores : []
    const exports = core ? await load(core, file) : await import(pathToFileURL(file).href)
    outcome.finished.push(file)
    loaded.push({ key, exports, roots })
  }
  for (const { key, exports, roots } of loaded) {
    progress.key = key
    outcome.values[key] = Object.fromEntries(membersOf(exports, { valueless: [], children: roots }, ''))
  }
}

/** Gives the package's loaders as they are set up. Each adds the files that it has evaluated to `finished`. */
async function watchLoaders(directory: string, finished: string[]): Promise<LoaderCore[]> {
  const cores: LoaderCore[] = []
  startInspection({
    substituteFor,
    call(method, core, proceed) {
      const isOwn = [...core.tree.roots.values()].some(({ realPath }) => isWithin(realPath, directory))
      if (method !== 'setup' || !isOwn || cores.includes(core)) return proceed()
      cores.push(core)
      const usual = core.modules
      core.modules = Object.assign(Object.create(usual), {
        load(file: string) {
          const module = usual.load(file)
          finished.push(file)
          return module
        },
      })
      return proceed()
    },
  })
  await substituteInNode()
  return cores
}

async function load(core: LoaderCore, file: string): Promise<unknown> {
  try {
    return core.modules.load(file).exports
  } catch (error) {
    if (codeOf(error) !== 'TYPEWERK_ASYNC_MODULE') throw error
    // The package's users would preload the file.
    await (core.loader as { preload(file: string): Promise<void> }).preload(file)
    return core.modules.load(file).exports
  }
}

function membersOf(holder: unknown, { valueless, children }: Shape, prefix: string): Array<[string, string]> {
  if (!isObject(holder)) return []
  const shapes = new Map(children)
  const keys = valueless ? Object.keys(holder).filter((key) => !valueless.includes(key)) : [...shapes.keys()]
  // Node adds this key when it requires a module with a default export.
  return keys
    .filter((key) => key !== '__esModule')
    .flatMap((key) => {
      const [value, shape] = [holder[key], shapes.get(key)]
      return [[prefix + key, kindOf(value)], ...(shape ? membersOf(value, shape, `${prefix}${key}.`) : [])]
    })
}

/** No more than two runs must agree on: a value may come from the clock. */
function kindOf(value: unknown): string {
  if (typeof value !== 'function') return value == null ? String(value) : `of type ${typeof value}`
  const parent = Object.getPrototypeOf(value)
  return `function ${String(value.name)}${parent?.name ? ` extends ${String(parent.name)}` : ''}`
}
