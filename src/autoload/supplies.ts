import { readText } from '../base/disk/read-text.js'
import { needsCompiler } from '../base/extensions.js'
import { isBlankScript } from '../base/text/blank-script.js'
import { runtime } from '../node/other-runtimes.js'
import { program } from '../node/program.js'
import type { Supplies } from './loader/core.js'
import type { LoaderOptions } from './loader/options.js'
import { part } from './part.js'
import { compiledSource } from './sources/compiled-source.js'
import { type FileFacts, importerSource } from './sources/module-source.js'
import { testRunnerSource } from './sources/test-runner.js'

const FROM_DISK: FileFacts = {
  isTypesOnly: orElse(
    false,
    (file) =>
      !IS_COPY && (needsCompiler(file) ? part('runner').parsedFacts.isTypesOnly(file) : isBlankScript(readText(file))),
  ),
  importsOf: orElse<readonly string[]>([], (file) =>
    IS_COPY
      ? []
      : (!program.hasRunner && part('methods').importsInNode(file)) || part('runner').parsedFacts.importsOf(file),
  ),
}

/** A test runner's transform may take syntax that we don't, and that is no reason for a read to fail. */
function orElse<T>(fallback: T, find: (file: string) => T): (file: string) => T {
  return (file) => {
    try {
      return find(file)
    } catch {
      return fallback
    }
  }
}

/** Decides who evaluates a loader's files, and where they are listed. */
export function suppliesFor({ importer, manifest }: LoaderOptions): Supplies {
  return {
    source(group) {
      if (importer) return importerSource(importer)
      const withRunner = () => {
        const { denoSource, diskSource } = part('runner')
        return runtime === 'deno' ? denoSource(diskSource(group)) : diskSource(group)
      }
      const fromDisk = IS_COPY
        ? part('manifests').standaloneSource()
        : group
          ? withRunner()
          : compiledSource(withRunner)
      return testRunnerSource(fromDisk) ?? fromDisk
    },
    facts: (manifest) => (manifest?.bundled || (manifest && IS_COPY) ? part('manifests').factsIn(manifest) : FROM_DISK),
    missingExport: (...facts) => part('methods').missingExport(...facts),
    readImported: (core, file) => part('methods').readImported(core, file),
    group: (tree) => (IS_COPY ? undefined : new (part('runner').ReloadGroup)(tree)),
    binding: (name, isReloading) =>
      manifest === undefined ? undefined : part('manifests').bind(manifest, name, isReloading),
  }
}
