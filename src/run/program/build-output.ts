import { dirname, join, resolve } from 'node:path'
import { disk } from '../../base/disk/file-system.js'
import { SOURCE_EXTENSION } from '../../base/extensions.js'
import { isInNodeModules, isWithin } from '../../base/paths.js'
import { warnOnce } from '../../base/warn.js'
import { configAt, tsconfigOf } from '../../compile/project/tsconfig.js'
import { program } from '../program.js'

/** The directory to warn of. It is `null` where there is none. */
let outDir: string | null | undefined

/** A glob such as TypeORM's `dist/**\/*.entity.js` gives second copies of the program's classes, from the last build. */
export function warnIfBuildOutput(file: string): void {
  if (outDir === null || !program.isRegistered || isInNodeModules(file) || !SOURCE_EXTENSION.test(file)) return
  outDir ??= ownOutDir() ?? null
  if (outDir === null || !isWithin(file, outDir)) return
  warnOnce(
    `The program runs from source, but loads ${file}, which its last build wrote. That is a second copy, and may be ` +
      `out of date. Name the source instead of ${outDir}, for example by a path that is relative to the file that names it.`,
    { code: 'TYPEWERK_BUILD_OUTPUT' },
  )
}

function ownOutDir(): string | undefined {
  // Under a tool such as Mocha or TypeORM's command, the project is the working directory.
  const { entry } = program
  const source = entry === undefined || isInNodeModules(entry) ? join(process.cwd(), 'index.ts') : entry
  try {
    const usual = tsconfigOf(source)
    // Many projects emit only by a second config, which leaves the tests out.
    const second = usual && !usual.options.outDir && join(dirname(usual.path), 'tsconfig.build.json')
    const config = second && disk.kindOf(second) === 'file' ? configAt(second) : usual
    const directory = config?.options.outDir && resolve(dirname(config.path), config.options.outDir)
    return directory && !isWithin(source, directory) ? directory : undefined
  } catch {
    // A broken tsconfig is reported when a file is compiled with it.
    return undefined
  }
}
