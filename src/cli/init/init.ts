import { spawnSync } from 'node:child_process'
import { join, resolve } from 'node:path'
import { createInterface } from 'node:readline/promises'
import { fs } from '../../base/builtins.js'
import { disk } from '../../base/disk/file-system.js'
import { codeOf, TypewerkError } from '../../base/errors.js'
import { ownFile } from '../../base/own-file.js'
import { printable } from '../../base/text/terminal-text.js'
import { cannotWrite, writeFiles } from '../../generate/generated-file.js'
import { type Command, FINDINGS, FINE, UsageError } from '../command.js'
import { note, print, shownPath } from '../terminal.js'
import type { Change } from './change.js'
import { installedVersion } from './dependencies.js'
import { install, packageManagerOf } from './package-manager.js'
import { planInit } from './plan.js'
import { allowEsbuild } from './pnpm-builds.js'
import { SETUP_MODULE, TYPES } from './template.js'

export const init: Command = {
  summary: 'Write a small reloading server, or add what an existing project lacks',
  operand: { name: 'DIR', help: 'DIR is the working directory by default. No file is replaced.' },
  options: { yes: { help: 'Ask nothing' }, 'no-install': { help: 'Leave installing the packages to you' } },

  async run({ target, flags }) {
    const directory = resolve(target ?? '.')
    if (disk.kindOf(directory) === 'file') throw new UsageError(`${directory} is a file\n  Give init a directory`)
    const plan = planInit(directory)
    const manager = packageManagerOf(directory)
    const changes = [...plan.changes, ...allowEsbuild(directory, manager)]
    const types = plan.writesServer ? TYPES.map((path) => ({ path: join(directory, path) })) : []
    const steps = [...changes, ...types].map(stepFor)
    const asks = steps.length > 0 && !flags.has('yes') && process.stdin.isTTY && process.stdout.isTTY
    if (asks && !(await isAgreed(steps))) return FINDINGS
    write(changes)
    if (plan.writesServer) writeTypes(directory)
    print(steps.length > 0 ? `Wrote:\n${steps.join('\n')}` : 'Nothing is missing.')
    for (const warning of plan.warnings) note(warning)

    const lacksPackages = plan.needs.some((name) => installedVersion(directory, name) === undefined)
    const installs = lacksPackages && !flags.has('no-install')
    const hasFailed = installs && !install(directory, manager)
    if (hasFailed)
      note(`typewerk: ${manager.name} install failed\n  Mend what it says, and run it again. The files are in place`)
    const place = directory === process.cwd() ? '' : ` in ${printable(shownPath(directory))}`
    const first = lacksPackages && (hasFailed || !installs) ? `${manager.name} install, then ` : ''
    print(plan.advice ?? `Next${place}: ${first}${manager.name} run dev`)
    return hasFailed ? FINDINGS : FINE
  },
}

function stepFor({ path, summary }: Omit<Change, 'text'>): string {
  return `  ${printable(shownPath(path))}${summary ? `: ${summary}` : ''}`
}

async function isAgreed(steps: readonly string[]): Promise<boolean> {
  const terminal = createInterface({ input: process.stdin, output: process.stdout })
  const answer = await terminal.question(`This will write:\n${steps.join('\n')}\nGo on? [Y/n] `).catch(() => 'no')
  terminal.close()
  return /^(?:y|yes)?$/i.test(answer.trim())
}

/** Writes all of the files, or none. */
function write(changes: readonly Change[]): void {
  for (const { path } of changes.filter((change) => disk.kindOf(change.path))) {
    try {
      // A file is renamed into place, which would replace a read-only one too.
      fs.accessSync(path, fs.constants.W_OK)
    } catch (cause) {
      throw cannotWrite(path, String(codeOf(cause)), 'Make it writable, and run init again', { cause })
    }
  }
  writeFiles(new Map(changes.map(({ path, text }) => [path, text])))
}

function writeTypes(directory: string): void {
  const { status, stderr } = spawnSync(process.execPath, [ownFile('cli.js'), 'types', SETUP_MODULE], {
    cwd: directory,
    encoding: 'utf8',
  })
  if (status !== 0)
    throw new TypewerkError(
      'TYPEWERK_TARGET',
      `can't write the types: ${stderr.trim()}\n  Mend that, and run typewerk types`,
    )
}
