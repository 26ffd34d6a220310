import type { ModuleItem } from '@swc/core'
import { isTypeScript } from '../naming/extensions.js'
import { onDemand } from '../on-demand.js'

/** The file's statements, types included. `undefined` leaves the reporting of bad syntax to whoever loads it. */
export function statementsOf(file: string, text: string): ModuleItem[] | undefined {
  const syntax = isTypeScript(file)
    ? ({ syntax: 'typescript', tsx: file.endsWith('x') } as const)
    : ({ syntax: 'ecmascript', jsx: true, decoratorsBeforeExport: true } as const)
  const { parseSync } = onDemand('@swc/core')
  try {
    // With this, a script that is not strict parses too.
    const either = { isModule: 'unknown' }
    return parseSync(text, { ...syntax, ...either, decorators: true, target: 'esnext' }).body
  } catch {
    return undefined
  }
}
