// Tells when a package does more as it loads than define things. It may print, start a timer, or read the clock or a
// file of the project. Loaded ahead, it would do so too early, or see something that is out of date by the restart.
import { fs } from '../../base/builtins.js'
import { sourceEvents } from '../../base/disk/source-events.js'
import { SOURCE_EXTENSION } from '../../base/extensions.js'
import { isInNodeModules } from '../../base/paths.js'
import { interceptCompile } from '../../node/module-loads.js'
import { declaredFormat } from '../../node/package-json.js'
import { patch } from '../../node/patches.js'
import { HARMLESS_RESOURCES } from '../../node/shared-objects.js'
import { type FileCallKind, watchFileCalls } from '../inside/file-calls.js'

/** An ES module that is larger, in bytes, is taken to do more than pass exports on. */
const LARGEST_REEXPORT = 512

export class SideEffects {
  #report: ((sideEffect: string) => void) | undefined
  #stopHooks = () => {}
  #unpatchDate: (() => void) | undefined
  /** Node waits for promises of its own as it requires an ES module. */
  #isInEsModule = false
  readonly #removers = [
    patch('spareCalls', (proceed, _args, _receiver, name) => {
      this.#report?.(`calls ${name}`)
      return proceed()
    }),
    interceptCompile((source, isEsModule, run) => (this.#report ? this.#runFile(source, isEsModule, run) : run())),
    ...(['fileCalls', 'spareFileCalls'] as const).map((name) =>
      watchFileCalls(name, (kind, target) => this.#reportIf(target, () => isSideEffect(kind, target))),
    ),
    sourceEvents.willLookAt.add((file) => this.#reportIf(file, () => isEsModuleWithCode(file))),
  ]

  /** Until `unwatch`, calls `report` for each side effect. Where it can, it does so before the effect. */
  watch(report: (sideEffect: string) => void): void {
    // Node makes each stream at its first use, which would be blamed on the package.
    void [process.stdout, process.stderr]
    const resources = process.getBuiltinModule('node:async_hooks').createHook({
      init: (_id, type) => HARMLESS_RESOURCES.has(type) || report(`starts a ${type}`),
    })
    const stopPromises = process.getBuiltinModule('node:v8').promiseHooks.onInit((_promise, parent) => {
      if (parent !== undefined && !this.#isInEsModule) report('waits for a promise')
    })
    const onListener = (event: string) => report(`listens for ${String(event)}`)
    resources.enable()
    process.on('newListener', onListener)
    this.#report = report
    this.#stopHooks = () => {
      process.off('newListener', onListener)
      resources.disable()
      stopPromises()
    }
  }

  unwatch(): void {
    this.#report = undefined
    this.#stopHooks()
  }

  /** Takes the patches away. */
  close(): void {
    for (const remove of this.#removers) remove()
  }

  /** `test` may use the disk itself, and that is not reported. */
  #reportIf(target: string | number, test: () => boolean): undefined {
    const report = this.#report
    this.#report = undefined
    try {
      if (report && test()) report(`uses ${target}`)
    } finally {
      this.#report = report
    }
  }

  #runFile(source: string, isEsModule: boolean, run: () => unknown): unknown {
    const [wasInEsModule, wasDateWrapped] = [this.#isInEsModule, this.#unpatchDate !== undefined]
    this.#isInEsModule = isEsModule
    // A package that stores our wrapped `Date` would later find `date.constructor !== Date`. So few files get to see it.
    this.#wrapDate(source.includes('new Date()'))
    try {
      return run()
    } finally {
      this.#isInEsModule = wasInEsModule
      this.#wrapDate(wasDateWrapped)
    }
  }

  #wrapDate(isWanted: boolean): void {
    this.#unpatchDate?.()
    this.#unpatchDate = undefined
    if (!isWanted) return
    this.#unpatchDate = patch('spareDate', (proceed, args) => {
      if (args.length === 0) this.#report?.('calls new Date')
      return proceed()
    })
  }
}

function isSideEffect(kind: FileCallKind, target: string | number): boolean {
  if (kind === 'write' || kind === 'open to write') return true
  if (typeof target === 'number') return target === 0
  return !isInNodeModules(target) || (kind === 'read' && isEsModuleWithCode(target))
}

/** An early load may have to be repeated, and an ES module can't be. So it may run only those that pass exports on. */
function isEsModuleWithCode(file: string): boolean {
  if (!SOURCE_EXTENSION.test(file) || declaredFormat(file) !== 'module') return false
  try {
    const text = fs.statSync(file).size > LARGEST_REEXPORT ? undefined : fs.readFileSync(file, 'utf8')
    return text === undefined || text.includes('process') || text.includes('global')
  } catch {
    return false
  }
}
