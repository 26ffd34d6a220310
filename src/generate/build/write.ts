import { dirname, join } from 'node:path'
import { fs } from '../../base/builtins.js'
import { disk } from '../../base/disk/file-system.js'
import { codeOf } from '../../base/errors.js'
import { sha256 } from '../../base/hash.js'
import { generatedHeader, readGenerated } from '../generated-file.js'
import { ADDED, type OutputFile, outputIn, refusal } from './output.js'

/** Whether the directory is as a build has left it. It throws if only some of it is. */
export function isBuilt(directory: string, files: readonly OutputFile[]): boolean {
  const rewritten = files.find(({ mentions }) => mentions.some(({ specifier }) => specifier.includes(ADDED)))
  if (!rewritten) return false
  if (readGenerated(sealPath(directory)) === sealOf(directory, files)) return true
  throw refusal(
    `${rewritten.path} is from an earlier build, but other files are newer`,
    `Delete ${directory} and any .tsbuildinfo, and run tsc again`,
  )
}

/** Writes all of the files, or leaves the directory as it was. What an earlier build has added goes. */
export function writeBuild(directory: string, texts: ReadonlyMap<string, string>): void {
  const before = new Map(
    [...addedIn(directory), ...texts.keys(), sealPath(directory)].map((path) => [
      path,
      disk.kindOf(path) && fs.readFileSync(path),
    ]),
  )
  const touched: string[] = []
  const put = (path: string, content: string | Buffer | undefined) => {
    if (content === undefined) return fs.rmSync(path, { force: true })
    fs.mkdirSync(dirname(path), { recursive: true })
    fs.writeFileSync(path, content)
  }
  try {
    for (const path of before.keys()) {
      touched.push(path)
      put(path, path === sealPath(directory) ? undefined : texts.get(path))
    }
    put(sealPath(directory), sealOf(directory, outputIn(directory)))
  } catch (error) {
    for (const path of touched) {
      try {
        put(path, before.get(path))
      } catch {
        // This is the file that could not be written, so it is unchanged.
      }
    }
    if (codeOf(error) === undefined) throw error
    throw refusal(`${touched.at(-1)} can't be written (${codeOf(error)})`, 'Make it writable')
  }
}

function addedIn(directory: string, isAdded = false): string[] {
  return disk.list(directory).flatMap(({ name, kind, target }) => {
    if (target !== undefined || name === 'node_modules') return []
    const [path, isOurs] = [join(directory, name), isAdded || name.includes(ADDED)]
    return kind === 'directory' ? addedIn(path, isOurs) : isOurs ? [path] : []
  })
}

function sealPath(directory: string): string {
  return join(directory, `${ADDED}.txt`)
}

function sealOf(directory: string, files: readonly OutputFile[]): string {
  return `${generatedHeader('build')}\n${sha256(JSON.stringify(files.map(({ path, text }) => [path.slice(directory.length), text])))}\n`
}
