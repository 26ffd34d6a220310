// The places where a file names another file or a directory by a path, and not as a module.

import { dirname, resolve } from 'node:path'
import type { Node } from 'oxc-parser'
import { disk } from '../../base/disk/file-system.js'
import { typeScriptTwins } from '../../base/extensions.js'
import { pathOf } from '../../compile/declarations/paths.js'
import { stringValue } from '../../compile/syntax/walk.js'
import { accessIn, methodCallIn, unwrapped, withWrappers } from './access.js'
import type { Meanings } from './meanings.js'
import type { Place } from './scopes.js'
import type { Site, Source } from './source.js'

export interface PathMention extends Site {
  /** The strings that make up the path. Of a template with `${}`, it is one part. */
  readonly parts: readonly Node[]
  /** The path as it is written, with `/` between the parts. */
  readonly written: string
  readonly form: 'url' | 'after a directory' | 'from the working directory'
  /** Whether something computed follows. Then `written` and `path` are the directory before that. */
  readonly isPrefix: boolean
  readonly path: string
  /** What is there: for `./worker.js` it may be worker.ts. */
  readonly file: string | undefined
}

const TAKE_A_PATH = new Set(['pushDir', 'eagerLoadDir', 'loadFile', 'preload', 'recordDependency', 'cpathExpectedAt'])

export function pathsIn(source: Source, meanings: Meanings): PathMention[] {
  const mention = (place: Place, parts: readonly Node[], form: PathMention['form'], goesOn = false): PathMention[] => {
    const texts = parts.map(textOfPart)
    const isPrefix = goesOn || parts.some((part) => part.type === 'TemplateElement' && !part.tail)
    const whole = texts.join('/')
    const written = isPrefix && !goesOn ? whole.slice(0, whole.lastIndexOf('/') + 1) : whole
    const isAbsolute = form !== 'after a directory' && /^(?:[a-z][\w+.-]*:|[\\/])/i.test(written)
    // `new URL('.', import.meta.url)` means the file's own directory, wherever that is.
    const isOwnDirectory = form === 'url' && !isPrefix && (written === '.' || written === './')
    if (written === '' || isAbsolute || isOwnDirectory) return []
    const from = form === 'from the working directory' ? process.cwd() : dirname(source.file)
    const path = resolve(from, `./${form === 'url' ? decoded(written) : written}`)
    return [
      { source, place, parts, written, form, isPrefix, path, file: [...typeScriptTwins(path), path].find(disk.kindOf) },
    ]
  }

  const found = source.places.flatMap((place): PathMention[] => {
    const { node } = place
    if (node.type === 'ImportExpression' && stringValue(node.source) === undefined) {
      const parts = firstPartOf(node.source)
      return parts.some((part) => textOfPart(part).startsWith('.')) ? mention(place, parts, 'url') : []
    }
    if (
      node.type === 'NewExpression' &&
      pathOf(node.callee)?.at(-1) === 'URL' &&
      isOfImportMeta(node.arguments[1], 'url')
    )
      return mention(place, firstPartOf(node.arguments[0]), 'url')
    const call = methodCallIn(node)
    if (!call || !TAKE_A_PATH.has(call.key ?? '') || meanings.of(source, call.object)?.kind !== 'loader') return []
    return call.args.flatMap((argument) => mention(place, firstPartOf(argument), 'from the working directory'))
  })

  for (const directory of ownDirectoriesIn(source)) {
    const { node, parent } = withWrappers(directory)
    const owner = parent?.node
    if (parent && owner?.type === 'CallExpression' && owner.arguments[0] === node && isJoin(owner.callee)) {
      const rest = owner.arguments.slice(1)
      const computed = rest.findIndex((argument) => stringValue(argument) === undefined)
      const parts = computed === -1 ? rest : rest.slice(0, computed)
      if (parts.length > 0) found.push(...mention(parent, parts, 'after a directory', computed !== -1))
    } else if (parent && owner?.type === 'TemplateLiteral') {
      const part = owner.quasis[(owner.expressions as Node[]).indexOf(node) + 1] as Node
      if (textOfPart(part).startsWith('/')) found.push(...mention(parent, [part], 'after a directory'))
    }
  }
  return found
}

/** The method of a loader that the path is given to, if any. */
export function loaderMethodOf({ source, place, form }: PathMention, meanings: Meanings): string | undefined {
  const call = methodCallIn(form === 'from the working directory' ? place.node : withWrappers(place).parent?.node)
  return call && meanings.of(source, call.object)?.kind === 'loader' ? call.key : undefined
}

/** Each `import.meta.dirname` and `__dirname`. */
export function ownDirectoriesIn({ places, globals, top }: Source): Place[] {
  const variables = [...globals, ...(top.bindings.get('__dirname')?.references ?? [])]
  return [
    ...places.filter(({ node }) => isOfImportMeta(node, 'dirname')),
    ...variables.filter(({ node }) => node.type === 'Identifier' && node.name === '__dirname'),
  ]
}

export function isOfImportMeta(node: Node | undefined, key: string): boolean {
  const access = node && accessIn(unwrapped(node))
  return access?.key === key && access.object.type === 'MetaProperty'
}

function isJoin(callee: Node): boolean {
  return ['join', 'resolve'].includes(pathOf(callee)?.at(-1) ?? '')
}

function firstPartOf(node: Node | undefined): Node[] {
  if (node?.type === 'TemplateLiteral') return node.quasis.slice(0, 1)
  return node && stringValue(node) !== undefined ? [node] : []
}

export function textOfPart(part: Node): string {
  return (part.type === 'TemplateElement' ? part.value.cooked : stringValue(part)) ?? ''
}

export function decoded(url: string): string {
  try {
    return decodeURI(url.replace(/[?#].*/s, ''))
  } catch {
    return url
  }
}
