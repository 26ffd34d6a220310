// What `typewerk build` puts in a package that also has units of work, or checks files.
import { parts } from '../../autoload/part.js'
import * as files from '../parts/files.js'
import * as serving from '../parts/serving.js'

Object.assign(parts, { files, serving })

export { Executor } from '../../reload/executor.js'
export { Reloader } from '../../reload/reloader.js'
export { FileUpdateChecker } from '../../watch/file-update-checker.js'
export * from './loader.js'
