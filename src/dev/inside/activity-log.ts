import { basename, dirname, isAbsolute, join } from 'node:path'
import { fs } from '../../base/builtins.js'
import { disk } from '../../base/disk/file-system.js'
import { sourceEvents } from '../../base/disk/source-events.js'
import { SOURCE_EXTENSION } from '../../base/extensions.js'
import { packageNameIn } from '../../base/package-name.js'
import { ancestorsOf, isInNodeModules } from '../../base/paths.js'
import { interceptLoad } from '../../node/module-loads.js'
import { patch, redefine } from '../../node/patches.js'
import { hasFallenBackToTsx } from '../../node/require.js'
import { statOf } from '../../watch/stamp.js'
import { type Activity, LOG_VARIABLE, type PathUse } from '../protocol.js'
import { type FileCallKind, watchFileCalls } from './file-calls.js'

// Taken before a spare wraps them, or the program fakes the clock.
const { writeSync } = fs
const { now } = Date

/** Writes down, for the supervisor, which files this thread loads and which it writes itself. */
export class ActivityLog {
  readonly #descriptor: number
  readonly #used = new Set<string>()
  #isFollowingFiles = false

  /** There is none outside `typewerk dev`, or in a child process that has outlived the run that started it. */
  static open(): ActivityLog | undefined {
    try {
      return new ActivityLog(
        fs.openSync(process.env[LOG_VARIABLE] ?? '', fs.constants.O_WRONLY | fs.constants.O_APPEND),
      )
    } catch {
      return undefined
    }
  }

  /** It patches at once, because a package that a spare loads ahead may keep a copy of a function of `node:fs`. */
  private constructor(descriptor: number) {
    this.#descriptor = descriptor
    watchFileCalls('fileCalls', (kind, target) => (this.#isFollowingFiles ? this.#onFileCall(kind, target) : undefined))
    interceptLoad('requiredFiles', (_module, file, load) => {
      if (isAbsolute(file)) sourceEvents.reads.tell(file)
      load()
    })
  }

  write(activity: Activity): void {
    try {
      writeSync(this.#descriptor, `${JSON.stringify(activity)}\n`)
    } catch {
      // A full disk is no reason to stop the program.
    }
  }

  /** Called as the program starts. What a spare has read before then, the program may no longer need. */
  followFiles(): void {
    this.#isFollowingFiles = true
    sourceEvents.reads.add((file) => isInNodeModules(file) || this.#use('read', file))
    sourceEvents.willLookAt.add((path) => isInNodeModules(path) || this.#use('looked', path))
    sourceEvents.wantsPackage.add((specifier, importer, file) => file ?? this.#onMissingPackage(specifier, importer))
  }

  /** Notes when the program first starts a process, and when it first reads standard input. */
  followProcess(): void {
    const onSpawn = () => {
      unpatch()
      channel.unsubscribe('child_process', onSpawn)
      this.write(['spawned'])
    }
    const channel = process.getBuiltinModule('node:diagnostics_channel')
    channel.subscribe('child_process', onSpawn)
    const unpatch = patch('spawning', (proceed) => {
      onSpawn()
      return proceed()
    })

    // To get the stream is not yet to read it: a mere `import process from 'node:process'` gets it.
    let stdin: NodeJS.ReadStream | undefined
    const follow = (stream: NodeJS.ReadStream) => {
      stream._read = (size) => {
        Reflect.deleteProperty(stream, '_read')
        this.write(['stdin'])
        stream._read(size)
      }
      return stream
    }
    redefine('stdin', (before) => ({ ...before, get: () => (stdin ??= follow(before?.get?.call(process))) }))
  }

  #use(kind: PathUse[0], path: string): void {
    if (this.#used.has(kind + path)) return
    this.#used.add(kind + path)
    this.write([kind, path, now()])
  }

  /** An install will mend the failure, so each place where the package may appear is watched. */
  #onMissingPackage(specifier: string, importer: string): void {
    if (isInNodeModules(importer) || specifier.startsWith('#')) return
    for (const directory of ancestorsOf(dirname(importer)))
      if (disk.kindOf(join(directory, 'package.json')))
        this.#use('looked', join(directory, 'node_modules', packageNameIn(specifier), 'package.json'))
  }

  #onFileCall(kind: FileCallKind, target: string | number): (() => void) | undefined {
    if (kind === 'read' && (target === 0 || target === '/dev/stdin')) this.write(['stdin'])
    if (typeof target === 'number' || isInNodeModules(`${target}/`)) return undefined
    if (kind === 'read') this.#use(isCodeOrEnv(target) ? 'looked' : 'data', target)
    else if (kind === 'list' || kind === 'list deep')
      this.#use(kind === 'list' ? 'listed' : 'listed deep', disk.realPath(target))
    else {
      const path = disk.realPath(target)
      this.write(['writing', path])
      // We can't tell when a file that stays open is written to, so all its later changes count as the program's.
      if (kind === 'write') return () => this.write(['wrote', path, now(), statOf(path, true)?.ctimeMs ?? null])
    }
    return undefined
  }
}

/** tsx reads the files that it compiles as the program would read data. */
function isCodeOrEnv(file: string): boolean {
  return basename(file).startsWith('.env') || (SOURCE_EXTENSION.test(file) && hasFallenBackToTsx())
}
