// Reads `[OPTIONS] [NODE FLAGS] ENTRY [ARGS...]`, as `run` and `dev` take it.

import { basename, dirname, resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { fs, util } from '../../base/builtins.js'
import { disk, listIfReadable } from '../../base/disk/file-system.js'
import { SOURCE_EXTENSION } from '../../base/extensions.js'
import { ownFile } from '../../base/own-file.js'
import { nearNames } from '../../base/text/near-names.js'
import { findEntry } from '../../run/program/entry.js'
import { TSCONFIG_VARIABLE } from '../../run/program/register.js'
import { type CommandLine, type Option, UsageError } from '../command.js'

/** The common flags of Node's that take a value. For any other, Node is asked. */
const WITH_VALUE = new Set(['-r', '--require', '--import', '--env-file', '--env-file-if-exists', '-C', '--conditions'])

export function readCommandLine(
  name: string,
  known: Readonly<Record<string, Option>>,
  args: readonly string[],
): CommandLine {
  const options = new Map<string, string[]>()
  const nodeFlags: string[] = []
  const rest = [...args]
  const valueFor = (flag: string) => {
    const value = rest.shift()
    if (value) return value
    throw new UsageError(`${flag} needs a value\n  See typewerk ${name} --help`)
  }
  while (rest[0]?.startsWith('-')) {
    const word = rest.shift() as string
    if (word === '--') break
    const [flag = '', inline] = word.split(/=(.*)/s)
    const option = flag === '-h' ? 'help' : flag.slice(2)
    if (option === 'help' || (flag.startsWith('--') && Object.hasOwn(known, option))) {
      if (inline === '') rest.unshift(inline)
      const value = known[option]?.value ? inline || valueFor(flag) : (inline ?? 'true')
      options.set(option, [...(options.get(option) ?? []), value])
    } else if (takesValue(name, word, Object.keys(known)) && inline === undefined) nodeFlags.push(flag, valueFor(flag))
    else nodeFlags.push(word)
  }
  return { options, nodeFlags, rest }
}

/** Asks Node itself, which takes a few milliseconds. Throws for a flag that Node doesn't have either. */
function takesValue(command: string, word: string, ours: readonly string[]): boolean {
  const flag = word.split('=', 1).join()
  if (WITH_VALUE.has(flag) || flag === '-p' || flag === '--print') return true
  const { spawnSync } = process.getBuiltinModule('node:child_process')
  const { stderr } = spawnSync(process.execPath, ['--version', word], { encoding: 'utf8' })
  if (!stderr?.includes('bad option')) return Boolean(stderr?.includes('requires an argument'))
  const [meant] = nearNames(flag.replace(/^-+/, ''), ours)
  const remedy = meant
    ? `Did you mean --${meant}?`
    : `The program's own flags go after ENTRY. See typewerk ${command} --help`
  throw new UsageError(`neither ${command} nor Node has the flag ${flag}\n  ${remedy}`)
}

/** The path of ENTRY, as the program is to have it in `process.argv`. */
export function entryOf(name: string, { rest: [given] }: CommandLine): string {
  if (given === undefined)
    throw new UsageError(`${name} needs a file to run\n  For example: typewerk ${name} src/server.ts`)
  const found = findEntry(given)
  if (found) return found.path
  const beside = listIfReadable(dirname(resolve(given))).map((listed) => listed.name)
  const [meant] = nearNames(
    basename(given),
    beside.filter((file) => SOURCE_EXTENSION.test(file)),
  )
  const remedy = meant ? `Did you mean ${meant}?` : 'Give the path of the file that starts your program'
  throw new UsageError(`there is no file to run at ${resolve(given)}\n  ${remedy}`)
}

/** Sets the environment that each process of the program is to start with. */
export function prepareEnvironment({ options, nodeFlags }: CommandLine): void {
  const tsconfig = options.get('tsconfig')?.at(-1)
  if (tsconfig !== undefined) {
    if (disk.kindOf(tsconfig) !== 'file')
      throw new UsageError(`there is no tsconfig at ${resolve(tsconfig)}\n  Give --tsconfig the path of the file`)
    process.env[TSCONFIG_VARIABLE] = disk.realPath(resolve(tsconfig))
  }
  if (options.has('no-cache')) process.env.TYPEWERK_CACHE_DIR = 'off'
  // Node obeys `--env-file` even among a script's arguments, so this process has the file's variables. The program
  // must not inherit them, because an inherited value would win over a later edit of the file.
  for (const file of envFilesOf(nodeFlags).filter((path) => disk.kindOf(path) === 'file'))
    for (const [variable, value] of Object.entries(util.parseEnv(fs.readFileSync(file, 'utf8'))))
      if (process.env[variable] === value && !wasInherited(variable)) delete process.env[variable]
}

/** Whether the shell had set it too. Only Linux keeps the environment that a process was started with. */
function wasInherited(variable: string): boolean {
  return (
    process.platform === 'linux' && `\0${fs.readFileSync('/proc/self/environ', 'latin1')}`.includes(`\0${variable}=`)
  )
}

export function envFilesOf(nodeFlags: readonly string[]): string[] {
  return nodeFlags.flatMap((word, index) => {
    const [flag, file = nodeFlags[index + 1]] = word.split(/=(.*)/s)
    return file && (flag === '--env-file' || flag === '--env-file-if-exists') ? disk.realPath(resolve(file)) : []
  })
}

/** Only with `--import` does Node start the entry through tsx's hooks, whatever its extension. */
export function tsxFlags(): string[] {
  return ['--import', pathToFileURL(ownFile('register.js')).href]
}
