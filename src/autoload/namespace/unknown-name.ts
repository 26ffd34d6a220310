import { NameError } from '../../base/errors.js'
import { nearNames } from '../../base/text/near-names.js'
import { joinCpath } from '../naming/cpath.js'
import { scopesOn } from './holders.js'

/** What `await`, printers, matchers and module systems look for on any object. None is taken for a misspelled name. */
const PROBED = `then catch toJSON toString valueOf inspect constructor prototype default name length size type href nodeType
  tagName hasAttribute asymmetricMatch`

interface Unknown {
  readonly cname: string
  /** The whole name that was asked for, without and with the root's name. */
  readonly cpath: string
  readonly label: string
}

/** `names` are those that the namespace has. */
export function unknownName({ cname, cpath, label }: Unknown, names: Iterable<string>): NameError {
  const near = nearNames(cname, new Set(names)).filter((name) => name !== cname)
  const remedy = near.length > 0 ? `Did you mean ${near.join(' or ')}?` : '`typewerk tree` lists the names there are'
  return new NameError(`no file or directory defines ${cname} (${label})\n  ${remedy}`, { constantName: cname, cpath })
}

/**
 * For a key that a strict namespace lacks: throws if it was meant as a name, and lets tools probe for any other.
 * `target` has the namespace's properties. To list them through its Proxy would count as the reader's listing.
 */
export function refuseUnknownName(target: object, namespace: object, namespaceLabel: string, cname: string): void {
  const names = Object.keys(target)
  const [first = ''] = cname
  const isCapital = first !== first.toLowerCase()
  if (!isCapital && (isProbe(cname) || nearNames(cname, names).length === 0)) return
  const [scope] = scopesOn(namespace)
  const unknown = {
    cname,
    cpath: joinCpath(scope?.cpath ?? namespaceLabel.split('.').slice(1).join('.'), cname),
    label: joinCpath(namespaceLabel, cname),
  }
  if (scope || names.length > 0) throw unknownName(unknown, names)
  const message = `can't read ${unknown.label}, because ${namespaceLabel} has no names yet\n  Call loader.setup() first`
  throw new NameError(message, { constantName: cname, cpath: unknown.cpath })
}

function isProbe(key: string): boolean {
  return '_$@'.includes(key.charAt(0)) || PROBED.split(/\s+/).includes(key)
}
