import { join } from 'node:path'
import { disk, listIfReadable } from '../../base/disk/file-system.js'
import { isDeclarationFile, SOURCE_EXTENSION } from '../../base/extensions.js'
import { NODE_MAJOR } from '../../node/features.js'
import type { Change } from './change.js'
import { installedVersion, ownSpec } from './dependencies.js'
import { PackageFile } from './package-file.js'
import { devCommandFor } from './start-command.js'
import { scriptsFor, serverFiles, TYPESCRIPT_VERSION } from './template.js'
import { mendTsconfig, outDirFor, tsconfigAdvice } from './tsconfig.js'

export interface InitPlan {
  readonly changes: readonly Change[]
  readonly writesServer: boolean
  /** The packages that the result needs. */
  readonly needs: readonly string[]
  /** What is left for the user to mend. */
  readonly warnings: readonly string[]
  /** What to do next, if not to run the dev script. */
  readonly advice?: string | undefined
}

export function planInit(directory: string): InitPlan {
  const packageFile = new PackageFile(directory)
  return hasCode(directory) ? planAdditions(directory, packageFile) : planServer(directory, packageFile)
}

function planServer(directory: string, packageFile: PackageFile): InitPlan {
  packageFile.addField('type', 'module')
  const format = packageFile.fields.type === 'module' ? 'module' : 'commonjs'
  const outDir = outDirFor(directory)
  for (const [name, command] of Object.entries(scriptsFor(outDir))) packageFile.addScript(name, command)
  packageFile.addDependency('dependencies', 'typewerk', ownSpec(directory))
  for (const [name, usual] of [
    ['typescript', TYPESCRIPT_VERSION],
    ['@types/node', `${NODE_MAJOR}.0.0`],
  ] as const)
    packageFile.addDependency('devDependencies', name, `^${installedVersion(directory, name) ?? usual}`)
  const files = Object.entries(serverFiles(format, outDir))
    .map(([path, text]) => ({ path: join(directory, path), text }))
    .filter(({ path }) => !disk.kindOf(path))
  const changes = [...packageFile.changes(), ...mendTsconfig(directory, format), ...files]
  return { changes, writesServer: true, needs: ['typewerk', 'typescript', '@types/node'], warnings: [] }
}

/** A program of the user's own needs no change, only the command that runs it. */
function planAdditions(directory: string, packageFile: PackageFile): InitPlan {
  const command = devCommandFor(directory, packageFile.fields)
  const present = packageFile.script('dev')
  if (command) packageFile.addScript('dev', command)
  packageFile.addDependency('devDependencies', 'typewerk', ownSpec(directory))
  const isDone = present === undefined ? command : String(present).includes('typewerk')
  const advice = isDone ? undefined : `To use it, make your dev script: ${command || 'typewerk dev ENTRY'}`
  const warnings = tsconfigAdvice(directory)
  return { changes: packageFile.changes(), writesServer: false, needs: ['typewerk'], warnings, advice }
}

function hasCode(directory: string, depth = 0): boolean {
  return listIfReadable(directory).some(({ name, kind }) => {
    if (name.startsWith('.') || name === 'node_modules') return false
    if (kind === 'directory') return depth < 4 && hasCode(join(directory, name), depth + 1)
    return SOURCE_EXTENSION.test(name) && !isDeclarationFile(name) && !name.includes('.config.')
  })
}
