import { join, relative } from 'node:path'
import { disk, listIfReadable } from '../../base/disk/file-system.js'
import { isDeclarationFile, SOURCE_EXTENSION } from '../../base/extensions.js'
import { toPosix } from '../../base/paths.js'
import { shellPath } from '../../base/shell.js'
import { NODE_MAJOR } from '../../node/features.js'
import { entriesOf } from '../target/find-target.js'
import { installedVersion, ownSpec } from './dependencies.js'
import { PackageFile } from './package-file.js'
import { ENTRY, serverFiles, TSCONFIG } from './template.js'

export interface InitPlan {
  readonly packageFile: PackageFile
  /** The texts of the new files, by their paths from the directory. */
  readonly files: Readonly<Record<string, string>>
  readonly writesServer: boolean
  /** The packages that the result needs. */
  readonly needs: readonly string[]
  readonly advice: string | undefined
}

export function planInit(directory: string): InitPlan {
  const packageFile = new PackageFile(directory)
  return hasCode(directory) ? planAdditions(directory, packageFile) : planServer(directory, packageFile)
}

function planServer(directory: string, packageFile: PackageFile): InitPlan {
  packageFile.addField('type', 'module')
  packageFile.addScript('dev', `typewerk dev ${ENTRY}`)
  packageFile.addScript('build', 'typewerk types && tsc')
  packageFile.addScript('start', 'node --enable-source-maps dist/server.js')
  packageFile.addDependency('dependencies', 'typewerk', ownSpec(directory))
  for (const [name, usual] of [
    ['typescript', '5.9.3'],
    ['@types/node', `${NODE_MAJOR}.0.0`],
  ] as const)
    packageFile.addDependency('devDependencies', name, `^${installedVersion(directory, name) ?? usual}`)
  const all = {
    'tsconfig.json': TSCONFIG,
    ...serverFiles(packageFile.fields.type === 'module' ? 'module' : 'commonjs'),
  }
  const files = Object.fromEntries(Object.entries(all).filter(([path]) => !disk.kindOf(join(directory, path))))
  return { packageFile, files, writesServer: true, needs: ['typewerk', 'typescript', '@types/node'], advice: undefined }
}

/** A program of the user's own needs no change, only the command that runs it. */
function planAdditions(directory: string, packageFile: PackageFile): InitPlan {
  const { main, scripts } = packageFile.fields
  const [entry] = [...entriesOf({ scripts }, directory, []), ...entriesOf({ main }, directory, ENTRIES)]
  const command = entry && `typewerk dev ${shellPath(toPosix(relative(disk.realPath(directory), entry)))}`
  const present = packageFile.script('dev')
  if (command) packageFile.addScript('dev', command)
  packageFile.addDependency('devDependencies', 'typewerk', ownSpec(directory))
  const isDone = present === undefined ? command : String(present).includes('typewerk')
  const advice = isDone ? undefined : `To use it, make your dev script: ${command || 'typewerk dev ENTRY'}`
  return { packageFile, files: {}, writesServer: false, needs: ['typewerk'], advice }
}

const ENTRIES = ['src/', ''].flatMap((place) => ['server', 'main', 'index', 'app'].map((name) => `${place}${name}.js`))

function hasCode(directory: string, depth = 0): boolean {
  return listIfReadable(directory).some(({ name, kind }) => {
    if (name.startsWith('.') || name === 'node_modules') return false
    if (kind === 'directory') return depth < 4 && hasCode(join(directory, name), depth + 1)
    return SOURCE_EXTENSION.test(name) && !isDeclarationFile(name) && !name.includes('.config.')
  })
}
