import { spawnSync } from 'node:child_process'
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

const LOCK_FILES = { 'pnpm-lock.yaml': 'pnpm', 'yarn.lock': 'yarn', 'bun.lock': 'bun', 'package-lock.json': 'npm' }

/** The package manager that the project has used, or else the one that has started this command. */
export function packageManagerOf(directory: string): string {
  const used = Object.entries(LOCK_FILES).find(([file]) => disk.kindOf(join(directory, file)))?.[1]
  const running = process.env.npm_config_user_agent?.split('/')[0]
  return used ?? Object.values(LOCK_FILES).find((name) => name === running) ?? 'npm'
}

export function install(directory: string, manager: string): boolean {
  // A shell is needed on Windows, where each manager is a batch file. The name is one of the four above, so it is safe.
  return spawnSync(`${manager} install`, { cwd: directory, stdio: ['ignore', 2, 2], shell: true }).status === 0
}
