/** The process's own `require`, with whatever hooks it has. It is only ever given absolute paths. */
export const nodeRequire = process.getBuiltinModule('node:module').createRequire(process.execPath)

/** Whether the whole program runs from source, under tsx or `typewerk/register`. Both teach `require` this extension. */
export function runsFromSource(): boolean {
  return '.tsx' in nodeRequire.extensions
}

/** Set once Typewerk has fallen back to tsx. It is in the environment so that threads and child processes follow. */
export const FALLBACK_VARIABLE = 'TYPEWERK_USE_TSX'

export function hasFallenBackToTsx(): boolean {
  return Boolean(process.env[FALLBACK_VARIABLE]) && runsFromSource()
}
