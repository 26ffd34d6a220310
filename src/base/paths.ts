import { dirname, resolve, sep } from 'node:path'
import { fileURLToPath } from 'node:url'

/** A path, or a file URL as an object or a string. */
export type PathLike = string | URL

/** Paths, file URLs and globs, alone or in arrays. */
export type PathPatterns = ReadonlyArray<PathLike | readonly PathLike[]>

/** The path that `path` stands for. A relative one stays relative. */
export function toPath(path: PathLike): string {
  if (typeof path === 'string' && path !== '') return path.startsWith('file:') ? fileURLToPath(path) : path
  if (typeof (path as URL | undefined)?.href === 'string') return fileURLToPath((path as URL).href)
  throw new TypeError(`expected a path or a file URL, but got ${path === '' ? 'an empty string' : typeof path}`)
}

export function toAbsolutePath(path: PathLike): string {
  return resolve(toPath(path))
}

/** `path.join` for a normalized directory and one plain segment, at a tenth of the cost. */
export function childPath(directory: string, name: string): string {
  return directory.endsWith(sep) ? directory + name : directory + sep + name
}

/** Whether `path` is `directory` or lies under it, judged by whole segments. */
export function isWithin(path: string, directory: string): boolean {
  return (
    path.startsWith(directory) &&
    (path.length === directory.length || path[directory.length] === sep || directory.endsWith(sep))
  )
}

/** The segments that lead from `directory` down to `path`, which lies within it. */
export function segmentsBelow(directory: string, path: string): string[] {
  return path.slice(directory.length).split(sep).filter(Boolean)
}

/** The path itself, and then each directory above it, up to the root of the file system. */
export function* ancestorsOf(path: string): Generator<string> {
  yield path
  for (let inner = path; dirname(inner) !== inner; inner = dirname(inner)) yield dirname(inner)
}

/** The first answer that `look` has for a directory or for one above it. */
export function findUpwards<T>(directory: string, look: (directory: string) => T | undefined): T | undefined {
  for (const ancestor of ancestorsOf(directory)) {
    const found = look(ancestor)
    if (found !== undefined) return found
  }
  return undefined
}

export function toPosix(path: string): string {
  return sep === '/' ? path : path.replaceAll(sep, '/')
}

export function isInNodeModules(path: string): boolean {
  return path.includes(`${sep}node_modules${sep}`)
}
