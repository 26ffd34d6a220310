import { onDemand } from '../../base/on-demand.js'
import { syntaxErrorAtOffset } from '../../base/text/code-frame.js'
import type { Format } from '../../node/loaded-module.js'
import { NEWEST_TARGET, type Options } from '../options.js'
import type { Mapped } from '../syntax/edits.js'
import { languageOf, offsetOf } from '../syntax/parse.js'

/** The variable through which oxc's output calls its helper functions. */
export const HELPERS = 'babelHelpers'

/** Takes out types and lowers new syntax, with oxc. Imports, exports and standard decorators stay. */
export function compileNatively(file: string, text: string, format: Format, options: Options, source: string): Mapped {
  const { error, ...mapped } = transform(file, text, format, options, true)
  if (!error) return mapped
  // oxc's transformer gives offsets in bytes, where its parser gives them in characters.
  const offset = Buffer.from(text).toString('utf8', 0, offsetOf(error)).length
  throw syntaxErrorAtOffset(file, source, offset, error.message)
}

/** Compiles an ES module, unless it has a namespace or an error. */
export function compileIfPlain(file: string, text: string, options: Options): Mapped | undefined {
  const { error, hasWarnings, ...mapped } = transform(file, text, 'module', options, false)
  return hasWarnings ? undefined : mapped
}

function transform(file: string, text: string, format: Format, options: Options, allowNamespaces: boolean) {
  const assignsFields = !options.useDefineForClassFields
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
      jsxPragma: options.jsxFactory,
      jsxPragmaFrag: options.jsxFragmentFactory,
    },
    decorator: {
      legacy: options.experimentalDecorators,
      emitDecoratorMetadata: options.emitDecoratorMetadata,
      strictNullChecks: options.strictNullChecks,
    },
    jsx: {
      throwIfNamespace: false,
      ...(options.jsx === 'react'
        ? { runtime: 'classic', pragma: options.jsxFactory, pragmaFrag: options.jsxFragmentFactory }
        : { runtime: 'automatic', importSource: options.jsxImportSource, development: options.jsx === 'react-jsxdev' }),
    },
  })
  const error = errors.find(({ severity }) => String(severity) === 'Error')
  return { code, mappings: map?.mappings ?? '', error, hasWarnings: errors.length > 0 }
}
