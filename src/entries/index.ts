export type { Namespace } from '../autoload/loader/cpath-types.js'
export type { ListedName } from '../autoload/loader/list-types.js'
export type { Logger } from '../autoload/loader/logger.js'
export type {
  EagerLoadOptions,
  ListOptions,
  LoaderOptions,
  Manifest,
  PushDirOptions,
  ReloadOptions,
} from '../autoload/loader/options.js'
export { Loader } from '../autoload/loader.js'
export { Inflector, type InflectorLike, type InflectorOptions, NullInflector } from '../autoload/naming/inflector.js'
export {
  AsyncModuleError,
  AutoloadDisabledError,
  CircularLoadError,
  ConflictError,
  LimitError,
  NameError,
  ReloadingDisabledError,
  SetupRequiredError,
  TypewerkError,
} from '../base/errors.js'
export { Executor, type RunningUnit } from '../reload/executor.js'
export type { ReloaderOptions, WatchOptions } from '../reload/options.js'
export { Reloader } from '../reload/reloader.js'
export type { RequestFacts, RequestMatcher } from '../reload/rules.js'
export { FileUpdateChecker } from '../watch/file-update-checker.js'
