import { inspector } from '../../autoload/loader/inspection.js'
import type { LoaderLayout } from '../../autoload/loader/roles.js'
import { fromDisk } from '../../base/disk/held.js'
import { typesFiles } from './types-files.js'
import { updateTypes } from './update-types.js'

/**
 * Gives a function that brings the loaders' types files up to date. It never throws: a failure, or a file that is
 * yet to be renamed, is a warning, given once for as long as it lasts. Bad names are left for the reload to report.
 */
export function keepTypesFresh(cores: readonly LoaderLayout[], out?: string): () => void {
  let given: readonly string[] = []
  const refresh = (): string[] => {
    try {
      const files = fromDisk(() => typesFiles(cores, out, () => {}))
      for (const file of files) updateTypes(file)
      return files.flatMap(({ remarks }) => remarks.map((remark) => remark((path) => path)))
    } catch (error) {
      return [error instanceof Error ? error.message : String(error)]
    }
  }
  return () => {
    // A Reloader in the target of a command writes nothing.
    if (inspector()) return
    const warnings = refresh()
    for (const warning of warnings)
      if (!given.includes(warning)) process.emitWarning(warning, { code: 'TYPEWERK_TYPES' })
    given = warnings
  }
}
