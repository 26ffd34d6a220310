import type { Format } from '../node/loaded-module.js'
import type { Outline } from './compiled.js'
import type { Analysed } from './lowering/es-module.js'
import { recordsOf } from './lowering/records.js'
import { type Parsed, parseSource } from './syntax/parse.js'
import { usesIn } from './syntax/references.js'

export function analyse(code: string, { program, comments }: Parsed): Analysed {
  return { code, program, comments, uses: usesIn(program), records: recordsOf(program) }
}

export function outlineOf({ uses, records }: Analysed, format: Format): Outline {
  const required = (later: boolean) => [
    ...new Set(uses.requires.filter((call) => call.later === later).map((call) => call.specifier)),
  ]
  const onlyLater = new Map(uses.properties)
  for (const { name, place } of uses.references)
    if (!uses.declared.has(name) && !records.imports.has(name))
      onlyLater.set(name, place.state.later && onlyLater.get(name) !== false)
  const names = (later: boolean) => [...onlyLater.keys()].filter((name) => onlyLater.get(name) === later).join(' ')
  return {
    format,
    requests: [
      ...records.requests,
      ...(format === 'commonjs' ? required(false) : []).map((specifier) => ({ specifier })),
    ],
    laterRequests: format === 'commonjs' ? required(true) : [...required(false), ...required(true)],
    awaits: uses.awaits,
    namesAtOnce: names(false),
    namesLater: names(true),
  }
}

/**
 * The outline of a JavaScript file. It is empty if the text does not parse, and loading the file reports that error.
 */
export function outlineOfJavaScript(file: string, text: string, declared: Format | undefined): Outline {
  const parsed = parseSource(file, text, declared === 'module')
  const analysed = analyse(text, parsed)
  const isModule = parsed.module.hasModuleSyntax || analysed.uses.awaits
  return outlineOf(analysed, declared ?? (isModule ? 'module' : 'commonjs'))
}
