import { Listeners } from '../listeners.js'

/** Tell which files the code of this process comes from. */
export const sourceEvents = {
  /** A file has been read as code. There are no bytes if that has failed, or if Node is about to read it by itself. */
  reads: new Listeners<[file: string, bytes?: Buffer]>(),
  /** A file is looked for at this path, and may not be there. */
  willLookAt: new Listeners<[path: string]>(),
  /** The same afterwards, and also for each place where a package.json or a tsconfig was missed. */
  lookedAt: new Listeners<[path: string, isThere: boolean]>(),
  /** The runner is about to evaluate a module of a graph that it has linked: one of its own, or one of Node's. */
  willRun: new Listeners<[file: string]>(),
  /** The project's code asks for a package. There is no file if that is not installed. */
  wantsPackage: new Listeners<[specifier: string, importer: string, file: string | undefined, isImport: boolean]>(),
}
