import { resolve } from 'node:path'
import { disk } from '../base/disk/file-system.js'
import { ownFile } from '../base/own-file.js'
import { outputIn, refusal } from '../generate/build/output.js'
import { isBuilt, planBuild, setupModulesAmong } from '../generate/build/plan.js'
import { checkImports } from '../generate/build/refusals.js'
import { writeFiles } from '../generate/generated-file.js'
import { type Command, FINE, UsageError } from './command.js'
import { loadTarget } from './target/target.js'
import { plural, print, shownPath } from './terminal.js'

export const build: Command = {
  summary: 'Rewrite compiled output so that it needs no typewerk package, and any bundler can follow it',
  operand: { name: 'DIR', help: "DIR is tsc's outDir. Run this after each tsc." },
  options: {},

  async run({ target }) {
    if (target === undefined || disk.kindOf(resolve(target)) !== 'directory')
      throw new UsageError(
        `build needs the directory that tsc has written${target ? `, but ${target} is none` : ''}\n  As in: typewerk build dist`,
      )
    const directory = disk.realPath(resolve(target))
    const { files, added } = outputIn(directory)
    if (isBuilt(directory, files)) {
      print(`${shownPath(directory)} is built already`)
      return FINE
    }
    if (!files.some(({ typewerkImports }) => typewerkImports.length > 0))
      throw refusal(`no compiled file in ${directory} imports typewerk`, 'Run tsc, and pass its outDir')
    files.forEach(checkImports)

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

    const removed = added.map((path) => [path, undefined] as const)
    writeFiles(new Map([...removed, ...planBuild({ directory, files, cores, ownFile })]))
    print(
      `Built ${shownPath(directory)} with ${plural(cores.length, 'loader')}. It needs typewerk only as a dev dependency.`,
    )
    return FINE
  },
}
