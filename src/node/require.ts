/** The process's own `require`, with whatever hooks it has. It is only ever given absolute paths. */
export const nodeRequire = process.getBuiltinModule('node:module').createRequire(process.execPath)

/** Whether a tool such as tsx compiles TypeScript for `require`. */
export function requireHandlesTypeScript(): boolean {
  return '.tsx' in nodeRequire.extensions
}
