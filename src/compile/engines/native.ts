import { onDemand } from '../../base/on-demand.js'
import { syntaxErrorAtOffset } from '../../base/text/code-frame.js'
import type { Format } from '../../node/loaded-module.js'
import { CONTEXT } from '../compiled.js'
import { NEWEST_TARGET, type Options } from '../options.js'
import type { Mapped } from '../syntax/edits.js'
import { languageOf, offsetOf } from '../syntax/parse.js'

/** The variable through which oxc's output calls its helper functions. */
export const HELPERS = 'babelHelpers'

/** oxc takes only a name for the fragment, but `jsxFragmentFactory` may be `null`. This name is replaced afterwards. */
const NULL_FRAGMENT = `${CONTEXT}NullFragment`

/** Takes out types and lowers new syntax, with oxc. Imports, exports and standard decorators stay. */
export function compileNatively(file: string, text: string, format: Format, options: Options, source: string): Mapped {
  const { error, ...mapped } = transform(file, text, format, options, true)
  if (!error) return mapped
  // oxc's transformer gives offsets in bytes, where its parser gives them in characters.
  const offset = Buffer.from(text).toString('utf8', 0, offsetOf(error)).length
  throw syntaxErrorAtOffset(file, source, offset, error.message)
}

/** Compiles a file, unless it has a namespace or an error. */
export function compileIfPlain(file: string, text: string, format: Format, options: Options): Mapped | undefined {
  const { error, hasWarnings, ...mapped } = transform(file, text, format, options, false)
  return hasWarnings ? undefined : mapped
}

function transform(file: string, text: string, format: Format, options: Options, allowNamespaces: boolean) {
  const assignsFields = !options.useDefineForClassFields
  const pragma = options.jsxFactory ?? `${options.reactNamespace ?? 'React'}.createElement`
  const fragment = options.jsxFragmentFactory ?? `${options.reactNamespace ?? 'React'}.Fragment`
  const pragmaFrag = fragment === 'null' ? NULL_FRAGMENT : fragment
  const { code, map, errors } = onDemand('oxc-transform').transformSync(file, text, {
    lang: languageOf(file),
    sourceType: format === 'module' ? 'module' : 'unambiguous',
    target: `es${NEWEST_TARGET}`,
    sourcemap: true,
    helpers: { mode: 'External' as never },
    assumptions: { setPublicClassFields: assignsFields },
    typescript: {
      allowNamespaces,
      onlyRemoveTypeImports: options.verbatimModuleSyntax || options.preserveValueImports,
      removeClassFieldsWithoutInitializer: assignsFields,
      jsxPragma: pragma,
      jsxPragmaFrag: pragmaFrag,
    },
    decorator: { legacy: options.experimentalDecorators },
    jsx: {
      throwIfNamespace: false,
      ...(options.jsx === 'react'
        ? { runtime: 'classic', pragma, pragmaFrag }
        : { runtime: 'automatic', importSource: options.jsxImportSource, development: options.jsx === 'react-jsxdev' }),
    },
  })
  const error = errors.find(({ severity }) => String(severity) === 'Error')
  const withNull = fragment === 'null' ? code.replaceAll(NULL_FRAGMENT, 'null'.padEnd(NULL_FRAGMENT.length)) : code
  return { code: withNull, mappings: map?.mappings ?? '', error, hasWarnings: errors.length > 0 }
}
