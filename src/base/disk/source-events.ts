import { Listeners } from '../listeners.js'

/** Tell which files the code of this process comes from. Each is told before the read, so no save is missed. */
export const sourceEvents = {
  willRead: new Listeners<[file: string]>(),
  /** A file is looked for at this path, and may not be there. */
  willLookAt: new Listeners<[path: string]>(),
  /** The runner is about to evaluate a module of a graph that it has linked: one of its own, or one of Node's. */
  willRun: new Listeners<[file: string]>(),
  /** The project's code asks for a package. There is no file if that is not installed. */
  wantsPackage: new Listeners<[specifier: string, importer: string, file: string | undefined, isImport: boolean]>(),
}
