// A spare is a process that starts before it is needed. While it waits, it loads the packages that the last run loaded.
// Once it runs the program, it hands those over and records the program's loads for the next spare.
import { sourceEvents } from '../../base/disk/source-events.js'
import { forgetDisk } from '../../base/disk/until-reload.js'
import { needsCompiler, SOURCE_EXTENSION } from '../../base/extensions.js'
import { ancestorsOf } from '../../base/paths.js'
import { compiledForNode } from '../../compile/cached.js'
import { warmCompiler } from '../../compile/warm.js'
import { siteOf } from '../../node/bridge.js'
import { linkNow } from '../../node/bridge-linking.js'
import { declaredFormat } from '../../node/package-json.js'
import { patch } from '../../node/patches.js'
import { program } from '../../run/program.js'
import { installStackMapping } from '../../run/running/stack-traces.js'
import { outlineOfFile } from '../../run/static-imports.js'
import { statOf } from '../../watch/stamp.js'
import { hear, killSelf, tell } from '../inside/channel.js'
import { watchFileCalls } from '../inside/file-calls.js'
import type { Standby } from '../inside/supervised.js'
import type { LastRun, LoadEvent, Order, StartOrder } from '../protocol.js'
import { EarlyLoads } from './early-loads.js'
import { LoadRecorder } from './load-recorder.js'
import { debug, packageOfFile } from './packages.js'
import { flatten, planLoads } from './plan.js'
import { SideEffects } from './side-effects.js'

/** The times of files may lag this far behind `Date.now()`. */
const CLOCK_LAG_MS = 20

export class Spare implements Standby {
  readonly #sideEffects = new SideEffects()
  readonly #early = new EarlyLoads()
  readonly #startedAt = Date.now()
  /** The files of packages that it has read or looked for. */
  readonly #read = new Set<string>()
  /** What each of the project's files imported when the spare was warmed. */
  readonly #imports = new Map<string, readonly string[]>()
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
    this.#imports.clear()
    this.#recorder = new LoadRecorder(this.#sideEffects, this.#early, () => this.onBooted())
    return order
  }

  /** The next spare has been told what this run has loaded, so the patches that find that out can go. */
  onBooted(): void {
    if (!this.#recorder) return
    this.#recorder.close()
    this.#recorder = undefined
    this.#sideEffects.close()
    this.#unpatchHooks()
  }

  #warm(lastRun: LastRun): void {
    const sources = lastRun.files.filter((file) => SOURCE_EXTENSION.test(file))
    for (const file of sources) this.#imports.set(file, importsOf(file) ?? [])
    const noteRead = (file: string) => void (packageOfFile(file) && this.#read.add(file))
    const removers = [
      watchFileCalls('fileCalls', (kind, target) => (kind === 'read' ? noteRead(String(target)) : undefined)),
      sourceEvents.willLookAt.add(noteRead),
    ]
    this.#early.evaluate(planLoads(lastRun), program.entry as string, this.#sideEffects, giveUp)
    if (lastRun.mayLink) linkModules(lastRun.events)
    for (const remove of removers) remove()
    warmCompiler(sources.filter(needsCompiler))
    debug(program.entry as string, 'has a spare that is ready')
  }

  /** Runs after a save. It compiles the changed files, and gives up if it could no longer pass for a fresh process. */
  #prepare(changed: readonly string[]): void {
    forgetDisk()
    const hasLostImport = (file: string) => {
      const now = importsOf(file)
      return now !== undefined && this.#imports.get(file)?.some((specifier) => !now.includes(specifier))
    }
    const lost = changed.filter((file) => SOURCE_EXTENSION.test(file)).filter(hasLostImport)
    const isEdited = (file: string) => lastChangeOf(file) > this.#startedAt - CLOCK_LAG_MS
    const reason = (this.#early.sharePackages ? lost[0] : undefined) ?? [...this.#read].find(isEdited)
    if (reason !== undefined) {
      debug(reason, 'has changed too much for this spare')
      giveUp()
    }
    tell({ type: 'prepared' })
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

/** An ES module can be evaluated only once, so that is left to the program. Parsing and linking are most of its cost. */
function linkModules(events: readonly LoadEvent[]): void {
  const files = events.flatMap((event) => {
    if ('wanted' in event) return event.isImport ? event.wanted : []
    const required = 'load' in event ? flatten(event.load).map(({ file }) => file) : []
    return required.filter((file) => declaredFormat(file) === 'module')
  })
  const linkable = new Set(files.filter((file) => SOURCE_EXTENSION.test(file) && !needsCompiler(file)))
  for (const file of linkable) {
    try {
      linkNow(siteOf(file))
    } catch {
      // The program will meet the same failure, if it still imports the file.
    }
  }
  // Node never asks a new hook about a module that it has linked. That stays so, and this patch stays too.
  if (linkable.size > 0) patch('spareHooks', () => giveUp())
}

/** This compiles the file, and the cache keeps the result. The text is read again when the program needs it. */
function importsOf(file: string): string[] | undefined {
  try {
    const { requests, laterRequests } = needsCompiler(file) ? outlineOfFile(file) : compiledForNode(file)
    return [...requests.map(({ specifier }) => specifier), ...laterRequests]
  } catch {
    return undefined
  }
}
