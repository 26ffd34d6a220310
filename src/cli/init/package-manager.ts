import { spawnSync } from 'node:child_process'
import { join } from 'node:path'
import { disk } from '../../base/disk/file-system.js'
import { findUpwards } from '../../base/paths.js'
import { fieldsIn } from '../../generate/source/own-package.js'

const NAMES = ['pnpm', 'yarn', 'bun', 'npm'] as const
type Name = (typeof NAMES)[number]

export const PNPM_WORKSPACE = 'pnpm-workspace.yaml'

/** npm comes last, since its lock file is the one that gets made by mistake. */
const FILES: Readonly<Record<Name, readonly string[]>> = {
  pnpm: ['pnpm-lock.yaml', PNPM_WORKSPACE],
  yarn: ['yarn.lock', '.yarnrc.yml'],
  bun: ['bun.lock', 'bun.lockb'],
  npm: ['package-lock.json', 'npm-shrinkwrap.json'],
}

export interface PackageManager {
  readonly name: Name
  /** If a package.json fixes it. */
  readonly version?: string | undefined
}

/** The package manager of the project's workspace or of the project, or else the one that has started this command. */
export function packageManagerOf(directory: string): PackageManager {
  const running = process.env.npm_config_user_agent?.split('/')[0]
  // A lock file above that is no workspace's, such as one in the home directory, says nothing of this project.
  const workspace = findUpwards(directory, (above) => (isWorkspace(above) ? above : undefined))
  return (
    declaredIn(directory) ??
    (workspace === undefined ? undefined : (declaredIn(workspace) ?? usedIn(workspace))) ??
    usedIn(directory) ??
    findUpwards(directory, declaredIn) ?? { name: NAMES.find((name) => name === running) ?? 'npm' }
  )
}

function isWorkspace(directory: string): boolean {
  return manifestIn(directory).workspaces !== undefined || disk.kindOf(join(directory, PNPM_WORKSPACE)) !== undefined
}

function declaredIn(directory: string): PackageManager | undefined {
  const { packageManager, devEngines } = manifestIn(directory)
  const [engine] = [Object(devEngines).packageManager].flat()
  const [given, version] = typeof packageManager === 'string' ? packageManager.split('@') : [engine?.name]
  const name = NAMES.find((known) => known === given)
  return name && { name, version }
}

function usedIn(directory: string): PackageManager | undefined {
  const name = NAMES.find((known) => FILES[known].some((file) => disk.kindOf(join(directory, file))))
  return name && { name }
}

/** A broken package.json further up is not this project's fault. */
export function manifestIn(directory: string): Record<string, unknown> {
  try {
    return fieldsIn(directory)
  } catch {
    return {}
  }
}

// A shell is needed on Windows, where each manager is a batch file. The name is one of the four above, so it is safe.

/** The major and the minor version, unless the manager can't be run. */
export function versionOf({ name, version }: PackageManager, directory: string): number[] | undefined {
  const cwd = findUpwards(directory, (above) => disk.kindOf(above) && above)
  const text = version ?? spawnSync(`${name} --version`, { cwd, encoding: 'utf8', shell: true }).stdout
  return /^(\d+)\.(\d+)/m.exec(text)?.slice(1).map(Number)
}

export function install(directory: string, { name }: PackageManager): boolean {
  // Where CI is set, pnpm and Yarn would refuse to add the new packages to the lock file.
  const command = `${name} install${name === 'pnpm' ? ' --no-frozen-lockfile' : ''}`
  const env = { YARN_ENABLE_IMMUTABLE_INSTALLS: 'false', ...process.env }
  return spawnSync(command, { cwd: directory, env, stdio: ['ignore', 2, 2], shell: true }).status === 0
}
