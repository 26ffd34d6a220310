// The directory of the static copy. A list in it says which files the build wrote, and no other is replaced or deleted.
import { dirname, join, resolve } from 'node:path'
import { fs } from '../../base/builtins.js'
import { disk } from '../../base/disk/file-system.js'
import { codeOf } from '../../base/errors.js'
import { sha256 } from '../../base/hash.js'
import { ancestorsOf, isWithin } from '../../base/paths.js'
import { refusal } from '../build/output.js'
import { cannotWrite, draftIn, generatedHeader, readGenerated } from '../generated-file.js'
import { GENERATED } from './barrels.js'
import type { Places } from './places.js'

const LIST = `${GENERATED}/files.txt`

export function checkOutDirectory({ directory, out }: Places): void {
  if (isWithin(out, directory) || isWithin(directory, out))
    throw refusal(`${out} and ${directory} overlap`, 'Put the static copy beside the other, as in --static static')
  if (disk.kindOf(out) === 'file') throw refusal(`${out} is a file`, 'Give --static a directory')
  const [foreign] = disk.kindOf(join(out, LIST)) ? [] : disk.list(out).filter(({ name }) => !name.startsWith('.'))
  if (foreign)
    throw refusal(`${join(out, foreign.name)} is not from typewerk build`, 'Give --static a new or empty directory')
}

/** The files that the last build wrote, with the checksum of the directory that it made them from. */
function listIn(out: string): { checksum: string | undefined; names: string[] } {
  const [, checksum, ...lines] = readGenerated(join(out, LIST))?.trimEnd().split('\n') ?? []
  const isInside = (name: string) => isWithin(disk.realPath(dirname(resolve(out, name))), out)
  return { checksum, names: lines.map(decodeURI).filter(isInside) }
}

/** Whether the copy is whole, and was made by the build that wrote `stamp` into the built directory. */
export function isCopyOf(out: string, stamp: string): boolean {
  const { checksum, names } = listIn(out)
  return checksum === sha256(stamp) && names.every((name) => disk.kindOf(join(out, name)))
}

/** The copy in a hidden directory beside its place, where its imports resolve alike. There it can be tried first. */
export class Draft {
  readonly path: string
  readonly #out: string
  readonly #names: readonly string[]
  /** The topmost directory that had to be made. */
  readonly #made: string | undefined

  constructor(out: string, contents: ReadonlyMap<string, string | Buffer>, stamp: string) {
    this.#out = out
    this.#names = [...contents.keys()]
    const written = new Set(listIn(out).names)
    const isForeign = (name: string) =>
      (!written.has(name) && fs.lstatSync(join(out, name), { throwIfNoEntry: false })) ||
      !isWithin(disk.realPath(dirname(join(out, name))), out)
    const foreign = this.#names.find(isForeign)
    if (foreign) throw refusal(`${join(out, foreign)} is not from typewerk build`, 'Move it away, or delete it')

    this.path = draftIn(dirname(out))
    const list = [generatedHeader('build'), sha256(stamp), ...this.#names.map(encodeURI).sort()]
    try {
      this.#made = fs.mkdirSync(this.path, { recursive: true })
      for (const [name, content] of [...contents, [LIST, `${list.join('\n')}\n`] as const]) {
        fs.mkdirSync(dirname(join(this.path, name)), { recursive: true })
        fs.writeFileSync(join(this.path, name), content, { mode: isCommand(content) ? 0o755 : undefined })
      }
    } catch (cause) {
      this.discard()
      throw cannotWrite(out, String(codeOf(cause) ?? cause), 'Make it writable, and try again', { cause })
    }
  }

  /** Puts the files in their place, and deletes those of the last build that are no longer needed. */
  publish(): void {
    const out = this.#out
    const kept = new Set(this.#names)
    try {
      for (const name of listIn(out).names.filter((each) => !kept.has(each)))
        removeWithEmptyParents(join(out, name), out)
      // The list goes first, so that after an interruption the next build still knows its own files.
      for (const name of [LIST, ...this.#names]) {
        fs.mkdirSync(dirname(join(out, name)), { recursive: true })
        fs.renameSync(join(this.path, name), join(out, name))
      }
    } catch (cause) {
      throw cannotWrite(out, String(codeOf(cause) ?? cause), 'Make it writable, and try again', { cause })
    }
  }

  discard(): void {
    if (this.#made) removeWithEmptyParents(this.path, dirname(this.#made), true)
  }
}

function isCommand(content: string | Buffer): boolean {
  return content.slice(0, 2).toString() === '#!'
}

function removeWithEmptyParents(path: string, top: string, recursive = false): void {
  fs.rmSync(path, { force: true, recursive })
  for (const parent of ancestorsOf(dirname(path))) {
    if (parent === top || !disk.kindOf(parent) || fs.readdirSync(parent).length > 0) return
    fs.rmdirSync(parent)
  }
}
