import { NameError, quote } from '../../base/errors.js'
import { unicodePattern } from './unicode-pattern.js'

export function isIdentifier(name: string): boolean {
  // The ASCII test comes first because compiling the Unicode one costs a millisecond.
  return (
    /^[A-Za-z_$][\w$]*$/.test(name) ||
    unicodePattern('^[\\p{ID_Start}$_][\\p{ID_Continue}$\\u200c\\u200d]*$').test(name)
  )
}

export function joinCpath(parent: string, cname: string): string {
  return parent && cname ? `${parent}.${cname}` : parent || cname
}

/** The cnames of `Admin.User` or `Admin::User`, or `undefined` if the text is no cpath. */
export function splitCpath(cpath: string): string[] | undefined {
  if (typeof cpath !== 'string') throw new TypeError(`a cpath is a string such as 'Admin.User', not ${typeof cpath}`)
  const cnames = cpath.normalize().replace(/^::/, '').split(/::|\./)
  return cnames.every(isIdentifier) ? cnames : undefined
}

export function parseCpath(cpath: string): string[] {
  const cnames = splitCpath(cpath)
  if (cnames) return cnames
  throw new NameError(`${quote(cpath)} is not a cpath\n  Write names joined by dots, such as 'Admin.User'`, {
    constantName: cpath,
    cpath,
  })
}
