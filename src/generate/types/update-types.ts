import { dirname } from 'node:path'
import { fs } from '../../base/builtins.js'
import { disk } from '../../base/disk/file-system.js'
import { childPath, isWithin } from '../../base/paths.js'
import { type Freshness, generatedHeader, readGenerated, refuseUsersFile, writeFiles } from '../generated-file.js'
import type { TypesFile } from './types-files.js'

/** Writes those of a root's files that differ and removes those that are left over, unless `onlyCheck` is set. */
export function updateTypes({ path, folder, texts }: TypesFile, onlyCheck = false): Freshness {
  // macOS may list a decomposed name for a folder that was written composed.
  const wanted = new Set([...texts.keys()].map((file) => file.normalize()))
  const stale = filesIn(folder).filter((file) => !wanted.has(file.normalize()) && isOurs(file))
  const changed = [...texts].filter(([file, text]) => readGenerated(file) !== text)
  if (changed.length + stale.length === 0) return 'up to date'
  const before = disk.kindOf(path) ? 'out of date' : 'missing'
  if (onlyCheck) return before

  for (const [file] of changed) refuseUsersFile(file)
  writeFiles(new Map([...changed, ...stale.map((file) => [file, undefined] as const)]))
  for (const file of stale) removeEmpty(dirname(file), folder)
  return before
}

/** Links are not followed: what lies behind one is the user's. */
function filesIn(directory: string): string[] {
  if (disk.kindOf(directory) !== 'directory') return []
  return disk.list(directory).flatMap(({ name, kind, target }) => {
    if (target !== undefined) return []
    return kind === 'file' ? childPath(directory, name) : filesIn(childPath(directory, name))
  })
}

function isOurs(file: string): boolean {
  return /\.gen(?:\.d)?\.[cm]?ts$/.test(file) && `\n${readGenerated(file)}`.includes(`\n${generatedHeader('types')}`)
}

function removeEmpty(directory: string, top: string): void {
  if (!isWithin(directory, top) || disk.kindOf(directory) !== 'directory' || fs.readdirSync(directory).length > 0)
    return
  fs.rmdirSync(directory)
  removeEmpty(dirname(directory), top)
}
