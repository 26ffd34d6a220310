import { basename, dirname, extname, join } from 'node:path'
import { isDeclarationFile, SOURCE_EXTENSION } from '../../base/extensions.js'
import { ancestorsOf, isWithin } from '../../base/paths.js'
import type { Digest } from '../digest.js'
import type { PathUse } from '../protocol.js'
import { isSetupFile } from './setup-files.js'

/** The files that one process of the program depends on, each with what the process has found in it. */
export class UsedFiles {
  readonly digests = new Map<string, Digest>()
  /** Those among them that it has only read as data. */
  readonly data = new Set<string>()
  readonly #projectDirs: readonly string[]
  /** The project, and each other package of the workspace from which it has loaded code. */
  readonly #packageDirs: Set<string>
  readonly #listed = new Set<string>()
  /** Such as `/shop/queries/*.sql`, for each data file. */
  readonly #dataKinds = new Set<string>()

  constructor(projectDirs: readonly string[]) {
    this.#projectDirs = projectDirs
    this.#packageDirs = new Set(projectDirs)
  }

  /** Gives whether this is news. The first digest of a file counts, since the process may still hold what it read then. */
  add([kind, path, , digest]: PathUse): boolean {
    if (kind === 'read' && basename(path) === 'package.json') this.#packageDirs.add(dirname(path))
    if (kind === 'listed' || kind === 'listed deep') return this.#isInProject(path) && Boolean(this.#listed.add(path))
    if (kind === 'data' ? !this.#isInProject(path) : kind === 'looked' && this.#isFarConfig(path)) return false
    const known = this.digests.get(path)
    if (kind !== 'data') this.data.delete(path)
    else if (known === undefined) this.data.add(path)
    if (kind === 'data') this.#dataKinds.add(kindOf(path))
    if (known !== undefined && known !== true) return false
    this.digests.set(path, digest)
    return true
  }

  /** Whether the process would use this file if it listed its directory again: it is source, or like data beside it. */
  wouldList(path: string): boolean {
    const isSource = SOURCE_EXTENSION.test(path) && !isDeclarationFile(path) && !basename(path).includes('.gen.')
    if (!isSource && !this.#dataKinds.has(kindOf(path))) return false
    return [...ancestorsOf(path)].some((directory) => this.#listed.has(directory))
  }

  #isInProject(path: string): boolean {
    return [...ancestorsOf(path)].some((directory) => this.#packageDirs.has(directory))
  }

  /** The search for a tsconfig goes up to the root, through busy directories such as the user's home. */
  #isFarConfig(path: string): boolean {
    return (
      isSetupFile(path) && !this.#isInProject(path) && this.#projectDirs.some((dir) => isWithin(dir, dirname(path)))
    )
  }
}

function kindOf(path: string): string {
  return join(dirname(path), `*${extname(path)}`)
}
