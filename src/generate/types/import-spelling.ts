import { dirname, relative } from 'node:path'
import { disk } from '../../base/disk/file-system.js'
import { compiledTwin } from '../../base/extensions.js'
import { toPosix } from '../../base/paths.js'
import { tsconfigOf } from '../../compile/project/tsconfig.js'
import { declaredFormat } from '../../node/package-json.js'
import { relativeSpecifier } from '../generated-file.js'
import { syntaxOf } from '../source/syntax.js'

/** How `user.ts` is written in an import: `./user.js`, `./user.ts` or `./user`. */
type Style = 'compiled' | 'source' | 'bare'

const MAX_SAMPLES = 20

/**
 * Gives the specifier by which an importer reaches a file. Of the styles that the tsconfig of `near` allows, it takes
 * the one that `samples`, some of the project's own files, use.
 */
export function importSpelling(near: string, samples: readonly string[]): (file: string, importer: string) => string {
  const allowed = allowedStyles(near)
  const style = (allowed.length > 1 && styleIn(samples, allowed)) || allowed[0]
  return (file, importer) => {
    // macOS may list a decomposed name for a file that is composed everywhere else.
    const composed = file.normalize()
    const target = composed !== file && disk.kindOf(composed) ? composed : file
    const path = toPosix(relative(dirname(importer), target)).replace(/\.d(?=\.[cm]?ts$)/, '')
    const specifier = relativeSpecifier(path)
    if (style === 'source') return specifier
    return style === 'bare' && /\.[jt]sx?$/.test(path) ? specifier.replace(/\.\w+$/, '') : compiledTwin(specifier)
  }
}

/** Whether tsc applies Node's rules for ES modules to the file. */
export function isNodeEsModule(file: string): boolean {
  const { module = '', moduleResolution = module } = tsconfigOf(file)?.options ?? {}
  return /^node(?:1[6-9]|2\d|next)$/i.test(moduleResolution) && declaredFormat(file) === 'module'
}

/** The first is the default. */
function allowedStyles(importer: string): Style[] {
  const options = tsconfigOf(importer)?.options
  if (!options) return ['compiled', 'bare', 'source']
  const source: Style[] =
    options.allowImportingTsExtensions || options.rewriteRelativeImportExtensions ? ['source'] : []
  if (isNodeEsModule(importer)) return [...source, 'compiled']
  return /^bundler$/i.test(options.moduleResolution ?? '')
    ? [...source, 'bare', 'compiled']
    : [...source, 'compiled', 'bare']
}

function styleIn(samples: readonly string[], allowed: readonly Style[]): Style | undefined {
  for (const file of samples.slice(0, MAX_SAMPLES)) {
    for (const statement of syntaxOf(file)?.program.body ?? []) {
      const specifier = 'source' in statement ? statement.source?.value : undefined
      const style = specifier?.startsWith('.') ? styleOf(specifier) : undefined
      if (style && allowed.includes(style)) return style
    }
  }
  return undefined
}

function styleOf(specifier: string): Style | undefined {
  if (/\.tsx?$/.test(specifier)) return 'source'
  if (specifier.endsWith('.js')) return 'compiled'
  return /\/[^./]+(?:\.gen)?$/.test(specifier) ? 'bare' : undefined
}
