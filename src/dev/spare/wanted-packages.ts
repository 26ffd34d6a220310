// Tells when the program's own code gets hold of a package. For `require` and `import()` that is when it asks. An
// `import` statement is resolved long before, and its file has the package only once it runs. So in
// `import 'a'; import 'b'`, the program can't have configured a by the time that b is loaded.
import { isAbsolute } from 'node:path'
import { groupOwning } from '../../autoload/tracking/reload-group.js'
import { sourceEvents } from '../../base/disk/source-events.js'
import { declaredFormat } from '../../node/package-json.js'
import { EsModule } from '../../run/instances/es-module.js'
import { instanceOf } from '../../run/registry.js'
import { packageOfFile } from './packages.js'

export class WantedPackages {
  /** By ES module that has not run yet, the files of packages that it imports. */
  readonly #importedBy = new Map<string, string[]>()
  /** The CommonJS files that have been loaded for such a module, and that no other code has had so far. */
  readonly #untouched = new Set<string>()
  readonly #onWanted: (file: string, isImport: boolean) => void
  readonly #removers = [
    sourceEvents.wantsPackage.add((_specifier, importer, file, isImport) => {
      if (file === undefined) return
      if (isImport && isYetToRun(importer)) this.#importedBy.set(importer, [...this.#importsOf(importer), file])
      else this.#onWanted(file, isImport)
    }),
    sourceEvents.willRun.add((file) => this.#willRun(file)),
  ]

  constructor(onWanted: (file: string, isImport: boolean) => void) {
    this.#onWanted = onWanted
  }

  isUntouched(file: string): boolean {
    return this.#untouched.has(file)
  }

  close(): void {
    for (const remove of this.#removers) remove()
  }

  #importsOf(file: string): readonly string[] {
    return this.#importedBy.get(file) ?? []
  }

  #willRun(file: string): void {
    if (!isAbsolute(file)) return
    if (packageOfFile(file) && declaredFormat(file) !== 'module') {
      this.#untouched.add(file)
      return
    }
    // We don't see what a module that Node runs imports, so it may have any of them.
    for (const wanted of isYetToRun(file) ? this.#importsOf(file) : [...this.#untouched]) {
      this.#untouched.delete(wanted)
      this.#onWanted(wanted, true)
    }
  }
}

function isYetToRun(file: string): boolean {
  const instance = instanceOf(file, groupOwning(file))
  return instance instanceof EsModule && !instance.hasStarted
}
