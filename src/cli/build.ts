import { resolve } from 'node:path'
import type { LoaderCore } from '../autoload/loader/core.js'
import { disk } from '../base/disk/file-system.js'
import { ownFile } from '../base/own-file.js'
import { type OutputFile, outputIn, refusal } from '../generate/build/output.js'
import { checksumPath, isBuilt, planBuild, setupModulesAmong } from '../generate/build/plan.js'
import {
  checkCompiled,
  checkNoneInTheWay,
  checkNotProject,
  checkSourcesExist,
  refuseStale,
} from '../generate/build/provenance.js'
import { checkImports } from '../generate/build/refusals.js'
import { readGenerated, writeFiles } from '../generate/generated-file.js'
import { allNamesOf } from '../generate/name-tree.js'
import { checkOutDirectory, isCopyOf } from '../generate/static/out-directory.js'
import { Places } from '../generate/static/places.js'
import { type Command, FINE, UsageError } from './command.js'
import { buildWithStaticCopy } from './static/static-copy.js'
import { answerTrial, TRIAL_VARIABLE } from './static/trial.js'
import { loadTarget } from './target/target.js'
import { plural, print, shownPath } from './terminal.js'

export const build: Command = {
  summary: 'Rewrite compiled output so that it needs no typewerk package, and any bundler can follow it',
  operand: { name: 'DIR', help: "DIR is tsc's outDir. Run this after each tsc." },
  options: {
    static: { value: 'OUT', help: 'Also write plain ES modules, for bundlers, browsers and edge workers' },
  },

  async run({ target, values }) {
    if (process.env[TRIAL_VARIABLE]) await answerTrial()
    else if (target !== undefined && disk.kindOf(resolve(target)) === 'directory') {
      const directory = disk.realPath(resolve(target))
      const out = values.static && disk.realPath(resolve(values.static))
      await buildDirectory(directory, out ? new Places(directory, out) : undefined)
    } else
      throw new UsageError(
        `build needs the directory that tsc has written${target ? `, but ${target} is none` : ''}\n  As in: typewerk build dist`,
      )
    return FINE
  },
}

async function buildDirectory(directory: string, places: Places | undefined): Promise<void> {
  checkNotProject(directory)
  if (places) checkOutDirectory(places)
  const output = outputIn(directory)
  const { files, added } = output
  if (isBuilt(directory, files)) {
    if (places && !isCopyOf(places.out, readGenerated(checksumPath(directory)) ?? ''))
      throw refusal(
        `${directory} is built already, and the static copy is made from what tsc wrote`,
        `Delete ${directory} and any .tsbuildinfo, run tsc again, and build once, with --static`,
      )
    print(`${shownPath(directory)} is built already`)
    return
  }
  checkCompiled(directory, output)
  const sourceless = checkSourcesExist(directory, files)
  files.forEach(checkImports)
  const cores = await loadersIn(files)
  const managed = cores.flatMap((core) => allNamesOf(core)).flatMap(({ file }) => file?.realPath ?? [])
  refuseStale(
    sourceless.filter((path) => managed.includes(path)),
    directory,
  )

  const planned = planBuild({ directory, files, cores, ownFile })
  checkNoneInTheWay(planned.keys(), directory, output)
  const finish = () => {
    writeFiles(new Map([...added.map((path) => [path, undefined] as const), ...planned]))
    print(
      `Built ${shownPath(directory)} with ${plural(cores.length, 'loader')}. It needs typewerk only as a dev dependency.`,
    )
  }
  if (!places) return finish()
  const stamp = planned.get(checksumPath(directory)) as string
  await buildWithStaticCopy(places, { output, cores, stamp, finish })
}

/** Runs the modules that make loaders, as in production. */
async function loadersIn(files: readonly OutputFile[]): Promise<readonly LoaderCore[]> {
  const [first, ...others] = setupModulesAmong(files)
  process.env.NODE_ENV ??= 'production'
  const { cores = [], failures = [] } = first === undefined ? {} : await loadTarget(first, { others })
  const unset = cores.find(({ setupFiles }) => setupFiles.size === 0)
  if (unset && failures.length > 0) throw failures[0]
  if (cores.some(({ group }) => group))
    throw refusal(
      `a loader has reloading on with NODE_ENV=${process.env.NODE_ENV}, and a built package can't reload`,
      'Call enableReloading() only in development, or ship the output as it is, with typewerk as a dependency',
    )
  return cores
}
