import { isAbsolute } from 'node:path'
import { groupOwning } from '../autoload/tracking/reload-group.js'
import { readText } from '../base/disk/read-text.js'
import { untilReload } from '../base/disk/until-reload.js'
import { needsCompiler, SOURCE_EXTENSION } from '../base/extensions.js'
import { compiledForNode } from '../compile/cached.js'
import type { Outline } from '../compile/compiled.js'
import { outlineOfJavaScript } from '../compile/outline.js'
import { tryResolve } from '../compile/project/resolve.js'
import { declaredFormat } from '../node/package-json.js'
import { isCompiledForNode } from './hooks/scope.js'
import { scriptFor } from './running/script.js'

export interface StaticImports extends Pick<Outline, 'awaits' | 'namesAtOnce' | 'namesLater'> {
  /** The real paths of the files it imports, or requires at its top level. */
  readonly files: readonly string[]
}

export const NO_IMPORTS: StaticImports = { files: [], awaits: false, namesAtOnce: '', namesLater: '' }

/** A file that is left to Node is only parsed, so that production compiles and writes nothing. */
export const outlineOfFile = untilReload((file): Outline => {
  if (needsCompiler(file) && isCompiledForNode(file) && !groupOwning(file)) return compiledForNode(file)
  if (needsCompiler(file) || groupOwning(file)) return scriptFor(file).outline()
  return outlineOfJavaScript(file, readText(file), declaredFormat(file))
})

/** What a file imports, found without evaluating it. */
export const staticImportsOf = untilReload((file): StaticImports => {
  if (!SOURCE_EXTENSION.test(file)) return NO_IMPORTS
  const outline = outlineOfFile(file)
  const { awaits, namesAtOnce, namesLater } = outline
  return { files: filesRequestedBy(file, outline), awaits, namesAtOnce, namesLater }
})

/** A file that doesn't compile is left for its load to report, so that it stops no other file. */
export function importsIfSound(file: string): StaticImports {
  try {
    return staticImportsOf(file)
  } catch {
    return NO_IMPORTS
  }
}

export function filesRequestedBy(file: string, { requests, format }: Outline): string[] {
  const ids = new Set(requests.map(({ specifier }) => tryResolve(specifier, file, format)))
  return [...ids].filter((id): id is string => id !== undefined && isAbsolute(id))
}
