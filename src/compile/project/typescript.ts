import { dirname, join } from 'node:path'
import { isInJest } from '../../base/builtins.js'
import { disk } from '../../base/disk/file-system.js'
import { wasAbsent } from '../../base/disk/held.js'
import { readText } from '../../base/disk/read-text.js'
import { untilReload } from '../../base/disk/until-reload.js'
import { findUpwards } from '../../base/paths.js'
import { parseJson } from '../../base/text/json.js'
import { warnOnce } from '../../base/warn.js'
import { yarnPackage } from '../../node/plug-n-play.js'

export interface InstalledTypeScript {
  readonly directory: string
  readonly version: string
}

/** The TypeScript that a file's project has installed. One that is installed only beside Typewerk doesn't count. */
export function typeScriptFor(file: string): InstalledTypeScript | undefined {
  // Jest compiles the files itself. We only need their imports there, and oxc is enough for that.
  return isInJest() ? undefined : nearest(dirname(file))
}

/** By directory. A reload keeps these, because the TypeScript that is loaded can't be replaced either. */
const installed = new Map<string, InstalledTypeScript>()

const nearest = untilReload((directory) => {
  const found = findUpwards(directory, (ancestor) => installed.get(ancestor) ?? installedIn(ancestor))
  if (found) installed.set(directory, found)
  return found
})

function installedIn(directory: string): InstalledTypeScript | undefined {
  const fromYarn = yarnPackage('typescript', directory)
  if (fromYarn === undefined && wasAbsent(directory, 'node_modules')) return undefined
  const manifest = join(fromYarn ?? join(directory, 'node_modules/typescript'), 'package.json')
  if (disk.kindOf(manifest) !== 'file') return undefined
  const { version } = parseJson(manifest, readText(manifest)) as { version?: unknown }
  return { directory: disk.realPath(dirname(manifest)), version: String(version) }
}

/** Whether we can compile with this TypeScript. 7.0 has no API for that, and versions before 5 lack the one we use. */
export function canEmit(typescript: InstalledTypeScript | undefined, file: string): boolean {
  if (!typescript) return false
  const { version } = typescript
  if (Number.parseInt(version, 10) >= 5 && !version.startsWith('7.0.')) return true
  warnOnce(
    `${file} needs TypeScript's own compiler to be exactly as after tsc, but TypeScript ${version} can't be used for that. ` +
      'The built-in compiler stands in. Install TypeScript 5, 6, or 7.1 and later.',
    { code: 'TYPEWERK_TYPESCRIPT' },
  )
  return false
}
