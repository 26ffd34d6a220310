// Running TypeScript takes parts of Node that are not documented, and a new release may drop one. They are checked
// here before they are used. test/modules/node-facts.test.js pins how each behaves.
import Module from 'node:module'
import { evaluate, newModule, wrapOf } from './bridge.js'

const FUNCTIONS = [
  ['Module', Module, ['_load', '_resolveFilename', '_nodeModulePaths', 'runMain']],
  ['Module._extensions', Reflect.get(Module, '_extensions') ?? {}, ['.js']],
  ['Module.prototype', Module.prototype, ['_compile']],
  ['process', process, ['_fatalException', 'reallyExit']],
] as const

const HANDLE_METHODS = ['getStatus', 'evaluate', 'getNamespace', 'getError'] as const

/** The name of the first internal that this Node lacks, if any. */
export function missingInternal(): string | undefined {
  for (const [name, holder, keys] of FUNCTIONS) {
    const key = keys.find((each) => typeof Reflect.get(holder, each) !== 'function')
    if (key) return `${name}.${key}`
  }
  const module = newModule()
  try {
    // The text is valid as CommonJS too, so it gives a module only if Node heeds the format that it is told.
    if (Reflect.get(evaluate('', module), Symbol.toStringTag) !== 'Module') return ES_COMPILE
  } catch {
    return ES_COMPILE
  }
  const handle = wrapOf(module)
  return HANDLE_METHODS.every((key) => typeof handle?.[key] === 'function') ? undefined : 'handle on an ES module'
}

const ES_COMPILE = 'Module.prototype._compile for ES modules'
