import { pathToFileURL } from 'node:url'
import { inspect } from 'node:util'
import { type LoaderCore, registry } from '../../autoload/loader/core.js'
import { coreOf } from '../../autoload/loader/core-of.js'
import { startInspection } from '../../autoload/loader/inspection.js'
import { Loader } from '../../autoload/loader.js'
import { disk } from '../../base/disk/file-system.js'
import { TypewerkError } from '../../base/errors.js'
import { packageOf } from '../../node/package-json.js'
import { register } from '../../run/program/register.js'
import { UsageError } from '../command.js'
import { packageDirOf } from '../project/files.js'
import { prepareAsEntryWould } from '../project/prelude.js'
import { withoutPrograms } from '../project/programs.js'
import { describe, divertStdout, note, shownPath } from '../terminal.js'
import { containApplication, endsInTime } from './contain.js'
import { findTarget } from './find-target.js'
import { NotEvaluated, superviseFiles, withholdFiles } from './intercept.js'
import { substituteFor, substituteInNode } from './substitutes.js'

export interface Target {
  /** The real path of the directory or the module. */
  readonly path: string
  readonly kind: 'directory' | 'file'
  /** The project's loaders, without those of its dependencies. There is at least one. */
  readonly cores: readonly LoaderCore[]
  /** What the application has thrown, or would have. It grows as long as the application runs. */
  readonly failures: unknown[]
  /** Hands the process to the user: servers listen, `process.exit` exits, and failures are printed as they come. */
  release(): void
}

export interface TargetOptions {
  /** Let managed files run, with reloading on. Otherwise the target is stopped at its first read of one. */
  readonly evaluate?: boolean
  /** Leave standard output to the application. */
  readonly interactive?: boolean
  /** Runs for each of the project's loaders, where managed files may run. */
  readonly beforeSetup?: (core: LoaderCore) => void
  /** More modules to run after the target. */
  readonly others?: readonly string[]
}

/** How long a target that has set a loader up may go on waiting, for a database say. */
const SECONDS_TO_WAIT = { configuration: 5, evaluation: 30 }

/** Runs TARGET far enough to learn its loaders. A process can do this once. */
export async function loadTarget(given: string | undefined, options: TargetOptions = {}): Promise<Target> {
  const path = findTarget(given)
  const kind = disk.kindOf(path) === 'directory' ? 'directory' : 'file'
  const failures: unknown[] = []
  let isReleased = false
  const fail = (error: unknown) => {
    if (isReleased) note(describe(error))
    else if (!(error instanceof NotEvaluated)) failures.push(error)
  }
  const isOwn = (core: LoaderCore) => (kind === 'directory' ? core.tree.roots.has(path) : belongsTo(path, core))

  if (!options.interactive) divertStdout()
  const uncontain = containApplication(fail)
  const release = () => {
    uncontain()
    isReleased = true
  }
  const beforeSetup = (core: LoaderCore) => {
    // At the console it is the user who asks for a name.
    if (!options.interactive) core.modules = withoutPrograms(core, core.modules, path)
    options.beforeSetup?.(core)
  }
  const decide = options.evaluate ? superviseFiles(fail, beforeSetup) : withholdFiles
  startInspection({
    call: (method, core, proceed) => (isOwn(core) ? decide(method, core, proceed) : proceed()),
    substituteFor,
  })
  if (options.evaluate) prepareAsEntryWould(path)
  register('runner')
  const ownCores = () => [...registry].filter(isOwn)

  if (kind === 'directory') {
    const loader = new Loader().pushDir(path)
    loader.setup()
    coreOf(loader).setupFiles.clear()
    return { path, kind, cores: ownCores(), failures, release }
  }

  const isSetUp = () => ownCores().some(({ setupFiles }) => setupFiles.size > 0)
  await substituteInNode()
  const importFile = (file: string) => import(pathToFileURL(file).href)
  const running = Promise.all([path, ...(options.others ?? [])].map((file) => importFile(file).catch(fail)))
  const ended = await endsInTime(
    running,
    options.evaluate ? SECONDS_TO_WAIT.evaluation : SECONDS_TO_WAIT.configuration,
    isSetUp,
  )
  // A loader that is half configured would give a wrong answer.
  if (!isSetUp() && failures.length > 0) {
    throw new TypewerkError('TYPEWERK_TARGET', `${path} failed before it set up a loader\n${inspect(failures[0])}`)
  }
  const cores = ownCores()
  if (cores.length === 0) {
    throw new UsageError(`${path} sets up no loader\n  Pass the module that calls loader.setup(), or a directory`)
  }
  if (!ended) note(`${shownPath(path)} is still waiting. Going on with the loaders it has set up.`)
  if (!options.evaluate && failures.length > 0)
    note(`${shownPath(path)} failed after it set up a loader: ${describe(failures[0])}`)
  return { path, kind, cores, failures, release }
}

/** A dependency's loader, installed or a neighbour in the workspace, is set up by another package for its own files. */
function belongsTo(target: string, { tree, setupFiles }: LoaderCore): boolean {
  const packageDirs = [
    ...[...setupFiles].map(packageDirOf),
    ...[...tree.roots.values()].map(({ realPath }) => packageOf(realPath)?.directory),
  ]
  return packageDirs.includes(packageDirOf(target))
}
