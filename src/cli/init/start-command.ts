// How an existing project starts its server, said as a command for `typewerk dev`.
import { basename, join, relative, resolve } from 'node:path'
import { disk } from '../../base/disk/file-system.js'
import { isWithin, toPosix } from '../../base/paths.js'
import { commandsIn, type ShellCommand, shellPath } from '../../base/shell.js'
import { stringsIn } from '../../generate/source/own-package.js'
import { sourceAt } from '../project/files.js'
import { MODULE_FLAGS, RUNNERS } from '../project/scripts.js'
import { flagsForDev, isForProduction, quoted } from './node-flags.js'
import { optionsIfReadable } from './tsconfig.js'

const SCRIPTS = ['dev', 'start:dev', 'start', 'serve', 'start:prod']
const USUAL = ['src/', ''].flatMap((place) => ['server', 'main', 'index', 'app'].map((name) => `${place}${name}.js`))
/** A program that a script runs before the server. */
const CHORE = /migrat|seed|(?:^|\/)(?:scripts|tools)\/|\.config\./i
/** Programs that set variables and then run the rest of their arguments. */
const WRAPPERS = new Set(['cross-env', 'dotenv', 'dotenvx', 'env-cmd'])
const MANAGERS = new Set(['npm', 'pnpm', 'yarn', 'bun'])
/** Other runners name what they watch with these. Node's `--watch` takes no value. */
const WATCH_FLAGS = new Set(['--watch', '-w', '--ignore', '-i', '--include', '--exclude', '--watch-path'])

interface Start extends ShellCommand {
  /** The script that it is a part of. */
  readonly script: string
  /** The source file, from the project's directory. */
  readonly entry: string
  /** Where the runner and the entry are among the words. */
  readonly runnerAt: number
  readonly entryAt: number
}

export function devCommandFor(directory: string, fields: Record<string, unknown>): string | undefined {
  const [main] = stringsIn(fields.main)
  const sourceOf = (path: string) => sourceIn(directory, ['.', './'].includes(path) ? (main ?? 'index.js') : path)
  const usual = [...stringsIn(main), ...USUAL].flatMap((path) => sourceOf(path) ?? [])
  for (const name of SCRIPTS) {
    const starts = commandsOf(Object(fields.scripts), name).flatMap((command) => startIn(command, sourceOf) ?? [])
    const start =
      starts.findLast(({ entry }) => usual.includes(entry)) ?? starts.findLast(({ entry }) => !CHORE.test(entry))
    if (start) return commandFor(start, sourceOf)
  }
  return usual[0] && `typewerk dev ${shellPath(usual[0])}`
}

/** The commands of a script, with those of the scripts that it calls, as `npm run serve` does. */
function commandsOf(scripts: Record<string, unknown>, name: string, callers: readonly string[] = []) {
  const script = Object.hasOwn(scripts, name) ? scripts[name] : undefined
  if (typeof script !== 'string' || callers.includes(name)) return []
  return commandsIn(script).flatMap((command): Array<ShellCommand & { script: string }> => {
    const [program = '', ...args] = command.words
    const called = MANAGERS.has(program) && args.find((word) => word !== 'run' && !word.startsWith('-'))
    const theirs = called ? commandsOf(scripts, called, [...callers, name]) : []
    return theirs.length > 0 ? theirs : [{ ...command, script }]
  })
}

type SourceOf = (path: string) => string | undefined

function startIn(command: ShellCommand & { script: string }, sourceOf: SourceOf): Start | undefined {
  const { words } = command
  const runnerAt = words.findIndex((word) => RUNNERS.has(basename(word)))
  if (runnerAt < 0) return undefined
  for (let entryAt = runnerAt + 1; entryAt < words.length; entryAt++) {
    const [flag = '', word = ''] = words.slice(entryAt - 1)
    const isWatched = WATCH_FLAGS.has(flag) && (flag !== '--watch' || words[runnerAt] === 'nodemon')
    const entry = word.startsWith('-') || MODULE_FLAGS.has(flag) || isWatched ? undefined : sourceOf(word)
    if (entry) return { ...command, entry, runnerAt, entryAt }
  }
  return undefined
}

function commandFor({ script, words, variables, entry, runnerAt, entryAt }: Start, sourceOf: SourceOf): string {
  // A word that came from a variable has the value of this moment, which may be a secret.
  const isKept = (word: string | undefined) => !!word && script.includes(word) && !isForProduction(word)
  const { NODE_OPTIONS = '', ...others } = variables
  const settings = Object.entries(others).flatMap(([name, value = '']) =>
    isKept(value) && !name.startsWith('TS_NODE_') ? `${name}=${quoted(value)}` : [],
  )
  const before = words.slice(0, runnerAt)
  const wrapper = WRAPPERS.has(before[0] ?? '') && before.every(isKept) ? before.map(quoted) : []
  const opening =
    wrapper[0] === 'cross-env' ? ['cross-env', ...settings, ...wrapper.slice(1)] : [...settings, ...wrapper]
  const given = [...(commandsIn(NODE_OPTIONS)[0]?.words ?? []), ...words.slice(runnerAt + 1, entryAt)]
  const flags = flagsForDev(given, isKept, sourceOf)
  // What follows the entry is the program's, unless the runner takes flags of its own there too. The words of a
  // quoted text are listed there as well, and can't be told from arguments.
  const args = words.slice(entryAt + 1)
  const keepsArgs =
    ['node', 'tsx', 'ts-node'].includes(words[runnerAt] ?? '') &&
    args.every(isKept) &&
    !words.some((word) => /\s/.test(word))
  const parts = [...flags, shellPath(entry), ...(keepsArgs ? args.map(quoted) : [])]
  return [...(opening.join() === 'cross-env' ? [] : opening), 'typewerk dev', ...parts].join(' ')
}

/** The source of a file that a script names: also without its extension, as a directory, or in the tsconfig's outDir. */
function sourceIn(directory: string, path: string): string | undefined {
  const { outDir, rootDir } = optionsIfReadable(directory)
  const [output, whole] = [resolve(directory, outDir ?? 'dist'), resolve(directory, path)]
  const roots = outDir && isWithin(whole, output) ? (rootDir ? [rootDir] : ['src', '.']) : []
  const places = [...roots.map((root) => toPosix(join(root, relative(output, whole)))), path]
  const [found] = places
    .flatMap((place) => [place, `${place}.js`, `${place.replace(/\/$/, '')}/index.js`])
    .flatMap((place) => sourceAt(place, directory) ?? [])
  return found && toPosix(relative(disk.realPath(directory), found))
}
