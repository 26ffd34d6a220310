// Typewerk depends on tsx, and so on esbuild, which has an install script. Unless the workspace says whether that may
// run, pnpm 10 warns, and from pnpm 11 the install fails.
import { join } from 'node:path'
import { disk } from '../../base/disk/file-system.js'
import { readText } from '../../base/disk/read-text.js'
import { findUpwards } from '../../base/paths.js'
import { note, shownPath } from '../terminal.js'
import type { Change } from './change.js'
import { manifestIn, type PackageManager, PNPM_WORKSPACE, versionOf } from './package-manager.js'

export function allowEsbuild(directory: string, manager: PackageManager): Change[] {
  if (manager.name !== 'pnpm') return []
  // `allowBuilds` came with 10.26. An older pnpm installs all the same, and may refuse a file that lists no packages.
  const [major = 11, minor = 0] = versionOf(manager, directory) ?? []
  if (major < 10 || (major === 10 && minor < 26)) return []
  const present = findUpwards(directory, (above) => disk.kindOf(join(above, PNPM_WORKSPACE)) && above)
  const path = join(present ?? directory, PNPM_WORKSPACE)
  const before = present === undefined ? '' : readText(path)
  // pnpm 10 also has two older lists. With one it runs all other scripts, and the other, in package.json, wins.
  const settings = Object(manifestIn(present ?? directory).pnpm)
  if (major === 10 && (settings.neverBuiltDependencies || /^neverBuiltDependencies:/m.test(before))) return []
  if (major === 10 && Array.isArray(settings.onlyBuiltDependencies)) {
    const file = shownPath(join(present ?? directory, 'package.json'))
    if (!settings.onlyBuiltDependencies.includes('esbuild'))
      note(`typewerk: pnpm will warn until "esbuild" is in "onlyBuiltDependencies" in ${file}. Add it there`)
    return []
  }
  const text = withEsbuildAllowed(before)
  if (text === undefined)
    note(`typewerk: pnpm needs esbuild: true under allowBuilds in ${shownPath(path)}. Add it there`)
  return text === undefined || text === before ? [] : [{ path, text, summary: "allowed esbuild's install script" }]
}

/** It adds lines, so that all comments stay. For YAML in braces it gives `undefined`. */
function withEsbuildAllowed(yaml: string): string | undefined {
  const newline = yaml.includes('\r\n') ? '\r\n' : '\n'
  const lines = yaml.trim() === '' ? [] : yaml.trimEnd().split(newline)
  const content = lines.map((line) => line.replace(/(?:^|\s)#.*/, '').trimEnd())
  if (content.some((line) => line.startsWith('{'))) return undefined
  if (content.includes('dangerouslyAllowAllBuilds: true')) return yaml
  const start = content.findIndex((line) => /^["']?allowBuilds["']?\s*:/.test(line))
  if (start < 0) return [...lines, 'allowBuilds:', '  esbuild: true', ''].join(newline)
  if (!content[start]?.endsWith(':')) return content[start]?.includes('esbuild') ? yaml : undefined

  const end = content.findIndex((line, index) => index > start && /^\S/.test(line))
  const entries = content.slice(start + 1, end < 0 ? undefined : end)
  const first = entries.find(Boolean) ?? '  '
  if (first.trimStart().startsWith('{')) return undefined
  const own = entries.findIndex((line) => /^\s+["']?esbuild["']?\s*:/.test(line))
  // After an install has failed, pnpm leaves a sentence in place of the value.
  if (/:\s+(?:true|false)$/.test(entries[own] ?? '')) return yaml
  lines.splice(start + 1 + Math.max(own, 0), own < 0 ? 0 : 1, `${/^\s*/.exec(first)?.[0]}esbuild: true`)
  return [...lines, ''].join(newline)
}
