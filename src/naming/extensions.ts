export const SOURCE_EXTENSION = /\.(?:[cm]?[jt]s|[jt]sx)$/

const SOURCES_OF: Readonly<Record<string, readonly string[]>> = {
  '.js': ['.ts', '.tsx'],
  '.jsx': ['.tsx'],
  '.mjs': ['.mts'],
  '.cjs': ['.cts'],
}

/** The TypeScript files that tsc would compile to `path`: `x.ts` and `x.tsx` for `x.js`. */
export function typeScriptTwins(path: string): string[] {
  const dot = path.lastIndexOf('.')
  return SOURCES_OF[path.slice(dot)]?.map((extension) => path.slice(0, dot) + extension) ?? []
}

/** What tsc compiles `path` to. Any other path comes back unchanged. */
export function compiledTwin(path: string): string {
  return path.replace(/\.([cm]?)tsx?$/, '.$1js')
}

export function isTypeScript(path: string): boolean {
  return /\.(?:[cm]?ts|tsx)$/.test(path)
}

/** Whether the file is written in something more than JavaScript. */
export function needsCompiler(path: string): boolean {
  return isTypeScript(path) || path.endsWith('.jsx')
}
