import { basename, dirname, join, relative, resolve } from 'node:path'
import { disk } from '../../base/disk/file-system.js'
import { ownFile } from '../../base/own-file.js'
import { findUpwards, toPosix } from '../../base/paths.js'
import { fieldsIn } from '../../generate/source/own-package.js'
import { PackageFile } from './package-file.js'

/** The version of a package that the code in a directory would get. */
export function installedVersion(directory: string, name: string): string | undefined {
  return findUpwards(directory, (above) => {
    const packageDir = join(above, 'node_modules', name)
    return disk.kindOf(join(packageDir, 'package.json')) && String(fieldsIn(packageDir).version)
  })
}

/** How a project in `directory` gets the very Typewerk that is running: npx may have it from a tarball or from git. */
export function ownSpec(directory: string): string {
  const packageDir = dirname(ownFile('../package.json'))
  const asFile = (path: string) => `file:${toPosix(relative(directory, path))}`
  if (basename(dirname(packageDir)) !== 'node_modules') return asFile(packageDir)
  const installer = packageDir.slice(0, packageDir.indexOf('node_modules'))
  const spec = new PackageFile(installer).dependency('typewerk')
  if (typeof spec !== 'string' || !/[:/]/.test(spec)) return `^${fieldsIn(packageDir).version}`
  return spec.startsWith('file:') ? asFile(resolve(installer, spec.slice('file:'.length))) : spec
}
