import { heldFile } from '../../base/disk/held.js'
import { sourceEvents } from '../../base/disk/source-events.js'
import { TypewerkError } from '../../base/errors.js'
import { isInNodeModules } from '../../base/paths.js'
import { statOf } from '../../watch/stamp.js'
import { CLOCK_LAG_MS } from '../digest.js'

/**
 * A request that is under way at a save may go on to import a file. If that was saved too, the request would run half
 * of each version, so the import fails. A Reloader needs none of this for its files, since it holds their old text.
 */
export function refuseNewerFiles(upToDateAt: () => number, isOutdated: () => boolean): void {
  const check = (file: string) => {
    if (isInNodeModules(file) || heldFile(file)) return
    if ((statOf(file, true)?.ctimeMs ?? 0) < upToDateAt() - CLOCK_LAG_MS || !isOutdated()) return
    // If the program doesn't catch it, its other requests must still be answered. It is ended right after those.
    if (process.listenerCount('uncaughtException') === 0) process.on('uncaughtException', print)
    throw new TypewerkError(
      'TYPEWERK_OUTDATED',
      `${file} was not loaded, because it is newer than the code that asks for it\n` +
        '  The program is restarting after a save. Make the request again',
    )
  }
  sourceEvents.reads.add(check)
  sourceEvents.lookedAt.add((path, isThere) => isThere && check(path))
}

function print(error: unknown): void {
  console.error(error instanceof TypewerkError ? `typewerk: ${error.message}` : error)
}
