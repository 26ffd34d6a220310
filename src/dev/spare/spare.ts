import { fs } from '../../base/builtins.js'
import { sourceEvents } from '../../base/disk/source-events.js'
import { forgetDisk } from '../../base/disk/until-reload.js'
import { needsCompiler, SOURCE_EXTENSION } from '../../base/extensions.js'
import { outlineCached } from '../../compile/cached.js'
import { warmCompiler } from '../../compile/warm.js'
import { siteOf } from '../../node/bridge.js'
import { linkNow } from '../../node/bridge-linking.js'
import { declaredFormat } from '../../node/package-json.js'
import { patch } from '../../node/patches.js'
import { program } from '../../run/program.js'
import { outlineOfFile } from '../../run/static-imports.js'
import { leave, tell } from '../inside/channel.js'
import { type FileCall, fileCallListeners } from '../inside/file-calls.js'
import type { Lessons, TraceEvent } from '../protocol.js'
import { debug } from './debug.js'
import { EarlyLoads } from './early-loads.js'
import { markStart } from './environment.js'
import { Trace } from './load-recorder.js'
import { packageOfFile } from './packages.js'
import { flatten, planLoads } from './plan.js'
import { Acts } from './side-effects.js'

/** The file system's clock may lag this far behind. */
const TICK_MS = 20

export class Spare {
  readonly #acts = new Acts()
  readonly #early = new EarlyLoads()
  readonly #trace: Trace
  readonly #born = Date.now()
  /** The files of packages that it has read. */
  readonly #read = new Set<string>()
  /** What each of the project's files imported when it was warmed. */
  readonly #imports = new Map<string, readonly string[]>()
  #hasLinked = false
  #idleSeconds = 0

  constructor(send: (events: readonly TraceEvent[]) => void) {
    markStart()
    this.#trace = new Trace(this.#acts, this.#early, send)
    patch('spareUptime', (proceed) => proceed() - this.#idleSeconds)
    patch('spareHooks', (proceed) => {
      // Node has these modules already, so it would never ask the new hooks about them.
      if (this.#hasLinked) this.#giveUp()
      this.#trace.noteHooks()
      return proceed()
    })
  }

  warm(lessons: Lessons): void {
    const noteRead = (file: string) => void (packageOfFile(file) && this.#read.add(file))
    const listener = ({ kind, target }: FileCall) => (kind === 'read' ? noteRead(String(target)) : undefined)
    const sources = lessons.files.filter((file) => SOURCE_EXTENSION.test(file))
    for (const file of sources) this.#imports.set(file, importsOf(file) ?? [])
    fileCallListeners.add(listener)
    const stopLooking = sourceEvents.willLookAt.add((file) => noteRead(file) ?? this.#acts.willLoad(file))
    this.#early.evaluate(planLoads(lessons), program.entry as string, this.#acts, (file) => this.#giveUp(file))
    this.#link(lessons.trace)
    stopLooking()
    fileCallListeners.delete(listener)
    warmCompiler(sources.filter(needsCompiler))
    debug(program.entry as string, 'has a spare that is ready')
  }

  /** Runs between a save and the program. It ends the process if that can no longer pass for a fresh one. */
  prepare(changed: readonly string[]): void {
    forgetDisk()
    const hasLostImport = (file: string) => {
      const now = importsOf(file)
      return now !== undefined && this.#imports.get(file)?.some((specifier) => !now.includes(specifier))
    }
    const lost = changed.filter((file) => SOURCE_EXTENSION.test(file)).filter(hasLostImport)
    const isEdited = (file: string) =>
      (fs.statSync(file, { throwIfNoEntry: false })?.ctimeMs ?? Number.POSITIVE_INFINITY) > this.#born - TICK_MS
    const reason = (this.#early.areEntangled ? lost[0] : undefined) ?? [...this.#read].find(isEdited)
    if (reason === undefined) return
    debug(reason, 'has changed too much for this spare')
    this.#giveUp()
  }

  /** The program is about to run. */
  begin(): void {
    this.#idleSeconds = (Date.now() - this.#born) / 1000
    this.#imports.clear()
    this.#trace.begin()
    sourceEvents.willLookAt.add((path) => this.#acts.willLoad(path))
    sourceEvents.wantsPackage.add((_specifier, _importer, file, isImport) => file && this.#trace.want(file, isImport))
  }

  /** An ES module is parsed and linked, which is most of its cost, and evaluated in its own time. */
  #link(trace: readonly TraceEvent[]): void {
    if (trace.some((event) => 'hooked' in event)) return
    const files = trace.flatMap((event) => {
      if ('wanted' in event) return event.isImport ? event.wanted : []
      const required = 'load' in event ? flatten(event.load).map(({ file }) => file) : []
      return required.filter((file) => declaredFormat(file) === 'module')
    })
    for (const file of new Set(files)) {
      if (!SOURCE_EXTENSION.test(file) || needsCompiler(file)) continue
      this.#hasLinked = true
      try {
        linkNow(siteOf(file))
      } catch {
        // The program will meet the same failure, if it still imports the file.
      }
    }
  }

  #giveUp(culprit?: string): never {
    tell({ type: 'unfit', culprit })
    return leave()
  }
}

/** To learn them, the file is compiled and kept. Its text is read again when the program needs it. */
function importsOf(file: string): string[] | undefined {
  try {
    const { requests, laterRequests } = needsCompiler(file) ? outlineOfFile(file) : outlineCached(file)
    return [...requests.map(({ specifier }) => specifier), ...laterRequests]
  } catch {
    return undefined
  }
}
