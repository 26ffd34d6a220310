import { basename, dirname, isAbsolute, join, sep } from 'node:path'
import { isBorrowing } from '../../base/disk/borrow-bytes.js'
import { disk } from '../../base/disk/file-system.js'
import { sourceEvents } from '../../base/disk/source-events.js'
import { needsCompiler, SOURCE_EXTENSION } from '../../base/extensions.js'
import { packageNameIn } from '../../base/package-name.js'
import { ancestorsOf, isInNodeModules } from '../../base/paths.js'
import { interceptLoad } from '../../node/module-loads.js'
import { hasFallenBackToTsx } from '../../node/require.js'
import { type Digest, digestOf, stateOf } from '../digest.js'
import type { PathUse } from '../protocol.js'
import { type FileCallKind, watchFileCalls } from './file-calls.js'
import type { LogWriter } from './log-writer.js'

// Taken before a spare wraps it, or the program fakes the clock.
const { now } = Date

/** A program may append to its log at each request, so only a small file is hashed after a write. */
const MAX_HASHED_WRITE = 64 * 1024
const PACKAGES = `${sep}node_modules${sep}`

/** Writes down, for the supervisor, which files this thread loads, reads and writes. */
export class FileLog {
  readonly #write: LogWriter
  readonly #used = new Set<string>()
  #isFollowing = false

  /** It patches at once, because a package that a spare loads ahead may keep a copy of a function of `node:fs`. */
  constructor(write: LogWriter) {
    this.#write = write
    watchFileCalls('fileCalls', (kind, target) => (this.#isFollowing ? this.#onFileCall(kind, target) : undefined))
    interceptLoad('requiredFiles', (_module, file, load) => {
      if (isGenerated(file)) this.#use('package', file)
      else if (isAbsolute(file)) sourceEvents.reads.tell(file)
      load()
    })
  }

  /** Called as the program starts. What a spare has read before then, the program may no longer need. */
  follow(): void {
    this.#isFollowing = true
    sourceEvents.reads.add((file, bytes) => {
      if (!isInNodeModules(file)) this.#use('read', file, () => digestOf(file, bytes))
      else if (isGenerated(file)) this.#use('package', file)
    })
    sourceEvents.lookedAt.add((path, isThere) => {
      // Node may read JavaScript and JSON by itself, and tell nobody.
      if (!isInNodeModules(path)) this.#use('looked', path, () => isThere && (needsCompiler(path) || digestOf(path)))
      // A package's output may not be built yet. If the package is linked, that is written at the end of the link.
      else if (!isThere && SOURCE_EXTENSION.test(path)) this.#use('looked', disk.realPath(path), () => false)
    })
    sourceEvents.wantsPackage.add((specifier, importer, file) => {
      if (isInNodeModules(importer)) return
      if (file === undefined) this.#onMissingPackage(specifier, importer)
      else if (isInNodeModules(file)) this.#use('package', file)
    })
  }

  #use(kind: PathUse[0], path: string, digest: () => Digest = () => digestOf(path)): void {
    if (this.#used.has(kind + path)) return
    this.#used.add(kind + path)
    this.#write([kind, path, now(), digest()])
  }

  /** An install will mend the failure, so each place where the package may appear is watched. */
  #onMissingPackage(specifier: string, importer: string): void {
    if (specifier.startsWith('#')) return
    for (const directory of ancestorsOf(dirname(importer)))
      if (disk.kindOf(join(directory, 'package.json')))
        this.#use('package', join(directory, 'node_modules', packageNameIn(specifier), 'package.json'))
  }

  #onFileCall(kind: FileCallKind, target: string | number): (() => void) | undefined {
    if (kind === 'read' && (target === 0 || target === '/dev/stdin')) this.#write(['stdin'])
    if (typeof target === 'number' || target.includes(`${PACKAGES}.cache${sep}`)) return undefined
    if (kind === 'write' || kind === 'open to write') return this.#onWrite(disk.realPath(target), kind === 'write')
    if (isBorrowing() || isInNodeModules(target + sep) || this.#used.has(`read${target}`)) return undefined
    if (kind === 'read') this.#use(isCodeOrEnv(target) ? 'read' : 'data', target)
    else this.#use(kind === 'list' ? 'listed' : 'listed deep', disk.realPath(target), () => true)
    return undefined
  }

  /** We can't tell when a file that stays open is written to, so all its later changes count as the program's. */
  #onWrite(path: string, hasEnd: boolean): (() => void) | undefined {
    this.#write(['writing', path])
    return hasEnd ? () => this.#write(['wrote', path, now(), stateOf(path, MAX_HASHED_WRITE).digest]) : undefined
  }
}

/** No package's name begins with a dot, so what lies in a directory such as `node_modules/.prisma` is generated. */
function isGenerated(file: string): boolean {
  const below = file.slice(file.lastIndexOf(PACKAGES) + PACKAGES.length)
  return isInNodeModules(file) && below.startsWith('.') && !below.startsWith(`.cache${sep}`)
}

/** tsx reads the files that it compiles as the program would read data. */
function isCodeOrEnv(file: string): boolean {
  return basename(file).startsWith('.env') || (SOURCE_EXTENSION.test(file) && hasFallenBackToTsx())
}
