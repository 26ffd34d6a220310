// A read from the namespace forgives what Node would refuse, in production too. But compiled code hands `import()`
// straight to Node, so there the runner must refuse the same.

import { moduleNotFound } from '../base/disk/read-text.js'
import { needsCompiler, SOURCE_EXTENSION } from '../base/extensions.js'
import type { Request } from '../compile/compiled.js'
import type { Resolution } from '../compile/project/resolve.js'
import { tsconfigOf } from '../compile/project/tsconfig.js'
import { HAS_IMPORT_ASSERTIONS } from '../node/features.js'
import { runsFromSource } from '../node/require.js'

/** Whether the file is written for Node's own rules, and not for a bundler's or tsx's. */
export function followsNodeRules(file: string): boolean {
  const config = tsconfigOf(file)
  if (config) return config.options.module?.toLowerCase().startsWith('node') === true
  return !needsCompiler(file) && !runsFromSource()
}

export function checkRequest({ specifier, attributes }: Request, found: Resolution, importer: string, strict: boolean) {
  const isJson = found.id.endsWith('.json')
  if (strict && found.guessed) throw moduleNotFound(specifier, importer)
  if (!isJson && !SOURCE_EXTENSION.test(found.id)) return
  const { type, ...others } = attributes ?? {}
  const [unknown] = Object.keys(others)
  const refuse = (kind: keyof typeof CODES, problem: string) =>
    Object.assign(new TypeError(`The import of ${found.id} in ${importer} ${problem}`), { code: CODES[kind] })
  if (unknown !== undefined) throw refuse('unknownKey', `has the attribute "${unknown}", which Node doesn't support`)
  if (type !== undefined && type !== 'json')
    throw refuse('unknownType', `has the type "${type}", which Node doesn't support`)
  if (type === 'json' && !isJson) throw refuse('wrongType', 'has the type "json", but that is no JSON file')
  if (strict && isJson && type === undefined) throw refuse('missing', 'needs an import attribute of type "json"')
}

const CODES = HAS_IMPORT_ASSERTIONS
  ? {
      missing: 'ERR_IMPORT_ASSERTION_TYPE_MISSING',
      wrongType: 'ERR_IMPORT_ASSERTION_TYPE_FAILED',
      unknownType: 'ERR_IMPORT_ASSERTION_TYPE_UNSUPPORTED',
      unknownKey: 'ERR_IMPORT_ATTRIBUTE_UNSUPPORTED',
    }
  : {
      missing: 'ERR_IMPORT_ATTRIBUTE_MISSING',
      wrongType: 'ERR_IMPORT_ATTRIBUTE_TYPE_INCOMPATIBLE',
      unknownType: 'ERR_IMPORT_ATTRIBUTE_UNSUPPORTED',
      unknownKey: 'ERR_IMPORT_ATTRIBUTE_UNSUPPORTED',
    }
