import { shellPath } from '../../base/shell.js'

/** Node's flags that NODE_OPTIONS may not hold, so that Node doesn't list them. */
const UNLISTED = new Set(['--env-file', '--env-file-if-exists', '--expose-gc'])
/** `typewerk dev` watches and compiles by itself. */
const REPLACED = /^--(?:watch|(?:no-)?(?:experimental-)?(?:strip|transform)-types|experimental-specifier-resolution)/
const COMPILERS =
  /^(?:tsx|ts-node|tsconfig-paths|jiti|esbuild-register|source-map-support|@swc-node|@swc|@babel|@esbuild-kit)(?:\/|$)/
const PRELOADS = new Set(['-r', '--require', '--import', '--loader', '--experimental-loader'])
/** How tsx and ts-node are given a tsconfig. */
const TSCONFIG_FLAGS = new Set(['--tsconfig', '--project', '-P'])
const SUBCOMMANDS = new Set(['watch', 'run', 'start'])

/**
 * Of the words between a runner and its entry, those that `typewerk dev` needs too, ready for a script. A preload is
 * named by its source.
 */
export function flagsForDev(
  words: readonly string[],
  isKept: (word: string) => boolean,
  sourceOf: (path: string) => string | undefined,
): string[] {
  return words.flatMap((word, index) => {
    const [flag = '', inline] = word.split(/=(.*)/s)
    const next = words[index + 1]
    const value = inline ?? (next === undefined || next.startsWith('-') || SUBCOMMANDS.has(next) ? undefined : next)
    if (value !== undefined && !isKept(value)) return []
    if (TSCONFIG_FLAGS.has(flag)) return value ? `--tsconfig ${quoted(value)}` : []
    if (!isNodeFlag(flag) || REPLACED.test(flag)) return []
    if (value === undefined) return flag
    if (PRELOADS.has(flag) && COMPILERS.test(value)) return []
    const source = PRELOADS.has(flag) && value.startsWith('.') ? sourceOf(value) : undefined
    return `${flag}${inline === undefined ? ' ' : '='}${quoted(source ? `./${source}` : value)}`
  })
}

function isNodeFlag(flag: string): boolean {
  return flag.startsWith('-') && (UNLISTED.has(flag) || process.allowedNodeEnvironmentFlags.has(flag))
}

/** `NODE_ENV=production` or `--env-file=.env.prod` must not find its way into a dev script. */
export function isForProduction(word: string): boolean {
  return /\bprod(?:uction)?\b/i.test(word)
}

/** One word of a script. Unlike a path, it may begin with a dash. */
export function quoted(word: string): string {
  if (/^[\w./@=:,+-]+$/.test(word)) return word
  const [, dashes = '', rest = ''] = /^(-*)(.*)/s.exec(word) ?? []
  return dashes + shellPath(rest)
}
