// The private directory of the activity logs. Without it, each process falls back on its channel, and `dev` says so.
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fs } from '../../base/builtins.js'

/** Gives a path that nobody can guess, even if the disk is too full to make the directory. */
export function makeLogDirectory(): string {
  const directory = join(tmpdir(), `typewerk-dev-${process.getBuiltinModule('node:crypto').randomUUID()}`)
  restoreLogDirectory(directory)
  return directory
}

export function restoreLogDirectory(directory: string): void {
  try {
    fs.mkdirSync(directory, { mode: 0o700 })
  } catch {
    // It is there already, or there can be none.
  }
}

export function removeLogDirectory(directory: string): void {
  if (fs.existsSync(directory)) fs.rmSync(directory, { recursive: true, force: true })
}
