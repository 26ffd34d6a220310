// A spare is a process that starts before it is needed. While it waits, it loads the packages that the last run loaded.
// Once it runs the program, it hands those over and records the program's loads for the next spare.
import { isBuiltin } from 'node:module'
import { heldCopies } from '../../base/disk/held.js'
import { sourceEvents } from '../../base/disk/source-events.js'
import { forgetDisk } from '../../base/disk/until-reload.js'
import { needsCompiler, SOURCE_EXTENSION } from '../../base/extensions.js'
import { ancestorsOf, isInNodeModules } from '../../base/paths.js'
import { warmCompiler } from '../../compile/warm.js'
import { patch } from '../../node/patches.js'
import { program } from '../../run/program.js'
import { installStackMapping } from '../../run/running/stack-traces.js'
import { statOf } from '../../watch/stamp.js'
import { hear, killSelf, tell } from '../inside/channel.js'
import { watchFileCalls } from '../inside/file-calls.js'
import type { Standby } from '../inside/supervised.js'
import type { LastRun, Order, StartOrder } from '../protocol.js'
import { esModulesIn, linkAhead } from './early-links.js'
import { EarlyLoads } from './early-loads.js'
import { KnownSources } from './known-sources.js'
import { LoadRecorder } from './load-recorder.js'
import { debug, packageOfFile } from './packages.js'
import { planLoads } from './plan.js'
import { ProjectImports } from './project-imports.js'
import { SideEffects } from './side-effects.js'

/** The times of files may lag this far behind `Date.now()`. */
const CLOCK_LAG_MS = 20

export class Spare implements Standby {
  readonly #sideEffects = new SideEffects()
  readonly #early = new EarlyLoads()
  readonly #startedAt = Date.now()
  /** The files of packages that it has read or looked for. */
  readonly #read = new Set<string>()
  /** What its work counts on: the order in which the project imports packages, and what is linked before any code runs. */
  #expected: { imports: ProjectImports; order: readonly string[]; linked: readonly string[] } | undefined
  #sources: KnownSources | undefined
  #recorder: LoadRecorder | undefined
  readonly #unpatchHooks = patch('spareHooks', (proceed) => {
    this.#recorder?.onHooks()
    return proceed()
  })

  constructor() {
    // If the runner did this later, a package that was loaded ahead would have seen another `Error.prepareStackTrace`.
    installStackMapping()
  }

  waitForStart(): StartOrder {
    let order = hear<Order>()
    let idleSeconds = 0
    // A process that starts at once has no idle time to hide.
    if (order.type !== 'start') patch('spareUptime', (proceed) => proceed() - idleSeconds)
    for (; order.type !== 'start'; order = hear<Order>()) {
      if (order.type === 'warm') this.#warm(order.lastRun)
      else this.#prepare(order.changed)
    }
    idleSeconds = (Date.now() - this.#startedAt) / 1000
    this.#expected = undefined
    this.#recorder = new LoadRecorder(this.#sideEffects, this.#early, () => this.onBooted())
    return order
  }

  /** The next spare has been told what this run has loaded, so the patches that find that out can go. */
  onBooted(): void {
    if (!this.#recorder) return
    this.#recorder.close()
    this.#recorder = undefined
    this.#sideEffects.close()
    if (this.#sources) heldCopies.delete(this.#sources)
    this.#sources = undefined
    this.#unpatchHooks()
  }

  #warm(lastRun: LastRun): void {
    const entry = program.entry as string
    const sources = lastRun.files.filter((file) => SOURCE_EXTENSION.test(file))
    const noteRead = (file: string) => void (packageOfFile(file) && this.#read.add(file))
    const removers = [
      watchFileCalls('fileCalls', (kind, target) => (kind === 'read' ? noteRead(String(target)) : undefined)),
      sourceEvents.willLookAt.add(noteRead),
    ]
    this.#sources = new KnownSources(sources)
    heldCopies.add(this.#sources)
    const imports = new ProjectImports(entry, sources)
    const isSafe = (id: string) => !lastRun.unsafeFiles.includes(id)
    const atStart = imports.linkedAtStart().filter(isSafe)
    // A package's link puts its CommonJS in `require.cache`, unevaluated. So that waits until the early loads are hidden.
    const builtins = linkAhead(atStart.filter(isBuiltin), true, spoil)
    this.#early.evaluate(planLoads(lastRun), entry, this.#sideEffects, spoil)
    const packages = linkAhead(atStart.filter(isInNodeModules), true, spoil)
    const later = esModulesIn(lastRun.events).filter((file) => isSafe(file) && !atStart.includes(file))
    // Node never asks a new hook about a module that it has linked. That stays so, and this patch stays too.
    if (lastRun.mayLink && linkAhead(later, false, spoil).length > 0) patch('spareHooks', () => giveUp())
    this.#expected = { imports, order: imports.order(), linked: [...builtins, ...packages] }
    for (const remove of removers) remove()
    warmCompiler(sources.filter(needsCompiler))
    debug(entry, 'has a spare that is ready')
  }

  /** Runs after a save. It compiles the changed files, and gives up if it could no longer pass for a fresh process. */
  #prepare(changed: readonly string[]): void {
    forgetDisk()
    const isEdited = (file: string) => lastChangeOf(file) > this.#startedAt - CLOCK_LAG_MS
    const [moved, edited] = [this.#movedImport(changed), [...this.#read].find(isEdited)]
    if (moved) debug(moved, 'is no longer imported as this spare expected')
    if (edited) debug(edited, 'has changed since this spare read it')
    if (moved ?? edited) giveUp()
    tell({ type: 'prepared' })
  }

  /**
   * Not all that a package does can be hidden: a plugin may have registered itself inside another package. So a spare is
   * good only for a program that still imports each package, in the same order. It may import more after them.
   */
  #movedImport(changed: readonly string[]): string | undefined {
    if (!this.#expected?.imports.update(changed)) return undefined
    const { imports, order, linked } = this.#expected
    const now = imports.order()
    const atStart = imports.linkedAtStart()
    return order.find((moment, index) => moment !== now[index]) ?? linked.find((id) => !atStart.includes(id))
  }
}

/** A missing file may never have been there. If it has been removed, that has changed the nearest directory that is left. */
function lastChangeOf(file: string): number {
  for (const path of ancestorsOf(file)) {
    const stat = statOf(path, true)
    if (stat) return stat.ctimeMs
  }
  return Number.POSITIVE_INFINITY
}

function giveUp(unsafeFile?: string): never {
  tell({ type: 'unusable', unsafeFile })
  return killSelf()
}

function spoil(id: string, effect: string): never {
  debug(id, `spoils this spare: it ${effect}`)
  return giveUp(id)
}
