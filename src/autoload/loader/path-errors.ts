import { TypewerkError } from '../../base/errors.js'
import type { LoaderLayout } from './roles.js'

export function invalidPath(path: string, problem: string, remedy: string): TypewerkError {
  return new TypewerkError('TYPEWERK_INVALID_PATH', `${path} ${problem}\n  ${remedy}`)
}

export function unmanaged(core: LoaderLayout, path: string): TypewerkError {
  return invalidPath(
    path,
    `is not managed by loader ${core.tag}`,
    `Its roots are: ${[...core.tree.roots.keys()].join(', ')}`,
  )
}

export function missing(path: string): TypewerkError {
  return invalidPath(path, 'does not exist', 'A relative path starts at the working directory')
}
