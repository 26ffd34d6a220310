// Tells when a package does more as it loads than define things, or looks at something that will have changed by the
// time that the program asks for it.
import { fs } from '../../base/builtins.js'
import { SOURCE_EXTENSION } from '../../base/extensions.js'
import { isInNodeModules } from '../../base/paths.js'
import { declaredFormat } from '../../node/package-json.js'
import { patch } from '../../node/patches.js'
import { type FileCall, fileCallListeners, unheard, wrapFileCalls } from '../inside/file-calls.js'

/** Made by merely loading a part of Node, or by work that is over when its call returns. */
const IDLE_RESOURCES = new Set(['PROMISE', 'DNSCHANNEL', 'RANDOMBYTESREQUEST', 'HASHREQUEST'])
const LARGEST_SHIM = 512

export class Acts {
  #report: ((act: string) => void) | undefined
  #stopHooks = () => {}
  /** Node's own promises are part of requiring an ES module. */
  #isInModule = false

  constructor() {
    patch('spareActs', (proceed, _args, _receiver, name) => {
      this.#report?.(`calls ${name}`)
      return proceed()
    })
    patch('spareCompiles', (proceed, [source, , format]) =>
      this.#report ? this.#evaluate(proceed, source, format === 'module') : proceed(),
    )
    patch('spareRequires', (proceed) => withDate(this.#watchedDate, RealDate, proceed))
    wrapFileCalls('spareFileCalls')
    fileCallListeners.add((call) => void (this.#report && isAct(call) && this.#report(`uses ${call.target}`)))
  }

  /** Until `stop`, calls `report` at each act, and before it where that can be done. */
  watch(report: (act: string) => void): void {
    // Each is made at its first use, which would pass for an act.
    void [process.stdout, process.stderr]
    const resources = process.getBuiltinModule('node:async_hooks').createHook({
      init: (_id, type) => IDLE_RESOURCES.has(type) || report(`starts a ${type}`),
    })
    const stopPromises = process.getBuiltinModule('node:v8').promiseHooks.onInit((_promise, parent) => {
      if (parent !== undefined && !this.#isInModule) report('waits for a promise')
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

  stop(): void {
    this.#report = undefined
    this.#stopHooks()
  }

  /** An ES module can't be evaluated a second time, so only one that merely passes exports on may run early. */
  willLoad(file: string): void {
    if (this.#report && unheard(() => isSubstantialModule(file))) this.#report(`uses ${file}`)
  }

  #evaluate(proceed: () => unknown, source: string, isModule: boolean): unknown {
    const isInModule = this.#isInModule
    this.#isInModule = isModule
    try {
      // Whoever keeps the stand-in would fail to know a date by its constructor, so few files get to see it.
      return source.includes('new Date()') ? withDate(RealDate, this.#watchedDate, proceed) : proceed()
    } finally {
      this.#isInModule = isInModule
    }
  }

  readonly #watchedDate = new Proxy(RealDate, {
    construct: (target, args, newTarget) => {
      if (args.length === 0) this.#report?.('calls new Date')
      return Reflect.construct(target, args, newTarget)
    },
  })
}

const RealDate = Date

/** A `Date` that the program has put there is left alone. */
function withDate(present: DateConstructor, instead: DateConstructor, work: () => unknown): unknown {
  if (Date !== present) return work()
  globalThis.Date = instead
  try {
    return work()
  } finally {
    if (Date === instead) globalThis.Date = present
  }
}

function isAct({ kind, target }: FileCall): boolean {
  if (kind === 'write' || kind === 'open to write') return true
  if (typeof target === 'number') return target === 0
  return !isInNodeModules(target) || (kind === 'read' && isSubstantialModule(target))
}

function isSubstantialModule(file: string): boolean {
  if (!SOURCE_EXTENSION.test(file) || declaredFormat(file) !== 'module') return false
  try {
    const text = fs.statSync(file).size > LARGEST_SHIM ? undefined : fs.readFileSync(file, 'utf8')
    return text === undefined || text.includes('process') || text.includes('global')
  } catch {
    return false
  }
}
