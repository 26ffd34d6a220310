// The entry for bundlers and for Jest, which must see the parts at once. A class that is not used takes its own along.

import { parts } from '../autoload/part.js'
import * as api from './index.js'
import * as files from './parts/files.js'
import * as manifests from './parts/manifests.js'
import * as methods from './parts/methods.js'
import * as runner from './parts/runner.js'
import * as serving from './parts/serving.js'
import * as watching from './parts/watching.js'

function needing<T>(value: T, needed: typeof parts): T {
  Object.assign(parts, needed)
  return value
}

export * from './index.js'
export const Loader = /* @__PURE__ */ needing(api.Loader, { manifests, methods, runner })
export const Executor = /* @__PURE__ */ needing(api.Executor, { serving })
export const Reloader = /* @__PURE__ */ needing(api.Reloader, { serving, watching })
export const FileUpdateChecker = /* @__PURE__ */ needing(api.FileUpdateChecker, { files })
