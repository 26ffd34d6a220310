import { isAbsolute } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { codeOf } from '../base/errors.js'
import { importNow as importInNode } from '../node/bridge.js'
import { createExports, type Exports, isObject } from '../node/loaded-module.js'
import { evaluate, MustWait } from './evaluate.js'
import { registry } from './internals/registry.js'
import { type ManualMock, type Mock, type Module, mocker, runFactory, workerState } from './internals/worker.js'

/** What `import` would give inside Vitest, mocks included, but now. */
function importNow(url: string, importer: Module): Exports {
  const mock = registry().mockAt(url, importer)
  if (mock?.type === 'manual') return fromFactory(mock)
  const module = registry().moduleAt(url, importer)
  module.state.importers.add(importer.id)
  importer.state.imports.add(module.id)
  return exportsOf(module, importer)
}

export function exportsOf(module: Module, importer?: Module): Exports {
  const mock = mocker().getDependencyMock(module.id)
  if (!mock || (mock.type === 'redirect' && mock.redirect === importer?.file)) return actual(module)
  if (mock.type === 'manual') return fromFactory(mock)
  if (mock.type === 'redirect') return actual(registry().moduleAt(mock.redirect))
  return registry().mocked(mock, () => mocker().mockObject(actual(module), createExports(), mock.type))
}

function fromFactory(mock: Mock & ManualMock): Exports {
  return registry().mocked(mock, () => {
    const made = runFactory(mock)
    if (!(made instanceof Promise)) return made as Exports
    // If the factory fails, the import that the error below asks for will report it.
    made.catch(() => {})
    throw new Error(
      `an autoloaded file needs ${mock.raw}, but its vi.mock factory is async and has not run\n` +
        `  Import ${mock.raw} at the top of the test file`,
    )
  })
}

function actual(module: Module): Exports {
  const { fetched, state } = module
  // In a cycle these are the exports as far as they have got.
  if (state.promise && state.exports) return state.exports
  if ('externalize' in fetched) return external(fetched.externalize)
  return evaluate(module, fetched, (url) => importNow(url, module))
}

function external(id: string): Exports {
  const stub = registry().stubFor(id)
  if (stub) return stub
  const namespace = namespaceInNode(isAbsolute(id) ? pathToFileURL(id).href : id)
  const isAsItIs = workerState().config.deps.interopDefault === false || id.endsWith('.mjs')
  return isAsItIs ? namespace : withInterop(namespace)
}

function namespaceInNode(url: string): Exports {
  try {
    return importInNode({ specifier: url })
  } catch (error) {
    throw codeOf(error) === 'ERR_REQUIRE_ASYNC_MODULE' ? new MustWait(fileURLToPath(url)) : error
  }
}

/** Vitest lets any member of a CommonJS package be imported by name, and unwraps a compiled default export. */
function withInterop(namespace: Exports): Exports {
  const exported = namespace.default
  if (!isObject(exported)) return namespace
  const view = Object.assign(createExports(), {
    default: exported.__esModule && 'default' in exported ? exported.default : exported,
  })
  for (const name of Object.keys(namespace)) {
    if (name !== 'default') Object.defineProperty(view, name, { enumerable: true, get: () => namespace[name] })
  }
  return new Proxy(view, { get: (_view, name: string) => view[name] ?? exported[name] })
}
