// The types and the manifest are written by their own commands, since only a new process sees the setup module as it is now.

import { spawnSync } from 'node:child_process'
import { dirname } from 'node:path'
import { TypewerkError } from '../../base/errors.js'
import { ownFile } from '../../base/own-file.js'
import { defaultOutputPath, readGenerated } from '../../generate/generated-file.js'
import { manifestModule } from '../../generate/manifest/manifest.js'
import { manifestContents } from '../../generate/manifest/manifest-contents.js'
import { generatedIn, importedFrom, isGenerated } from '../project/files.js'
import type { Plan } from './plan.js'

export interface Regeneration {
  /** All that Typewerk has generated in the package. */
  readonly files: readonly string[]
  /** The arguments of each command to run. */
  readonly commands: ReadonlyArray<readonly string[]>
}

/** Only what is there already is written again. Call it before the loaders' trees are reconfigured. */
export function regenerationFor({ uses, cores, doubts, move }: Plan, target: string): Regeneration {
  const files = generatedIn(uses.packageDir)
  const setups = importedFrom([target])
  const imported = uses.modules.flatMap(({ source, file }) => (file && setups.has(source.file) ? file : []))
  const defaults = (suffixes: readonly string[]) =>
    cores.flatMap((core) => suffixes.map((suffix) => defaultOutputPath(core, suffix)))

  const types = files.filter((file) => isGenerated(file, 'types'))
  const hasDefault = defaults(['.gen.ts', '.gen.mts']).some((path) => types.includes(path))
  const out = hasDefault ? undefined : types.find((file) => imported.includes(file))
  const typesCommands = hasDefault ? [['types']] : out ? [['types', '--out', out]] : []

  const manifests = files.filter((file) => isGenerated(file, 'manifest'))
  const ours = [...imported, ...defaults(['.manifest.gen.ts', '.manifest.gen.js'])]
  const direct = cores.filter(({ setupFiles }) => setupFiles.has(target))
  const isDirect = (file: string) =>
    direct.length < cores.length &&
    readGenerated(file) === manifestModule(manifestContents(direct, dirname(file), [target]), file)
  const manifestCommands = manifests
    .filter((file) => ours.includes(file))
    .map((file) => ['manifest', '--out', move.after(file), ...(isDirect(file) ? ['--direct'] : [])])

  const left = [
    ...manifests.filter((file) => !ours.includes(file)),
    ...(typesCommands.length === 0 ? types.slice(0, 1) : []),
  ]
  for (const file of left)
    doubts.push({ file, text: 'is not imported by the setup module, so it was not written again' })
  return { files, commands: [...typesCommands, ...manifestCommands].map((args) => [...args, '--', target]) }
}

/** Gives what the command printed. A bad name that was there before makes it fail, though it does write its file. */
export function regenerate(args: readonly string[], hadProblems: boolean): string {
  const { status, stdout, stderr, error } = spawnSync(
    process.execPath,
    [...process.execArgv, ownFile('cli.js'), ...args],
    {
      encoding: 'utf8',
      stdio: ['ignore', 'pipe', 'pipe'],
      maxBuffer: Number.POSITIVE_INFINITY,
    },
  )
  if (status === 0 || (hadProblems && stdout)) return stdout.trimEnd()
  throw new TypewerkError(
    'TYPEWERK_TARGET',
    `typewerk ${args[0]} failed after the move\n${error?.message ?? stderr.trimEnd()}`,
  )
}
