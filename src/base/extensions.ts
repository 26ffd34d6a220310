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

/** A link such as user.ts may lead to a file with no extension, as in Bazel or Nix. This has the link for that file. */
const linkNames = new Map<string, string>()

/** Makes `target` count as written in the language that the extension of `link` names. */
export function judgeByLink(link: string, target: string): void {
  if (link !== target && !SOURCE_EXTENSION.test(target)) linkNames.set(target, link)
}

/** The path whose extension says what language a file is in. */
export function languagePath(path: string): string {
  return linkNames.get(path) ?? path
}

export function isTypeScript(path: string): boolean {
  return /\.(?:[cm]?ts|tsx)$/.test(languagePath(path))
}

export function isDeclarationFile(path: string): boolean {
  return /\.d\.[cm]?ts$/.test(path)
}

/** Whether the file is more than plain JavaScript to Node. */
export function needsCompiler(path: string): boolean {
  return isTypeScript(path) || path.endsWith('.jsx') || linkNames.has(path)
}
