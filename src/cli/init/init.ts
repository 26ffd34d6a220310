import { spawnSync } from 'node:child_process'
import { dirname, join, resolve } from 'node:path'
import { createInterface } from 'node:readline/promises'
import { fs } from '../../base/builtins.js'
import { disk } from '../../base/disk/file-system.js'
import { codeOf, TypewerkError } from '../../base/errors.js'
import { ownFile } from '../../base/own-file.js'
import { printable } from '../../base/text/terminal-text.js'
import { cannotWrite } from '../../generate/generated-file.js'
import { type Command, FINDINGS, FINE, UsageError } from '../command.js'
import { note, print, shownPath } from '../terminal.js'
import { install, installedVersion, packageManagerOf } from './dependencies.js'
import { type InitPlan, planInit } from './plan.js'
import { SETUP_MODULE } from './template.js'

export const init: Command = {
  summary: 'Write a small reloading server, or add what an existing project lacks',
  operand: { name: 'DIR', help: 'DIR is the working directory by default. No file is overwritten.' },
  options: { yes: { help: 'Ask nothing' }, 'no-install': { help: 'Leave installing the packages to you' } },

  async run({ target, flags }) {
    const directory = resolve(target ?? '.')
    if (disk.kindOf(directory) === 'file') throw new UsageError(`${directory} is a file\n  Give init a directory`)
    const plan = planInit(directory)
    const steps = stepsOf(directory, plan)
    const asks = steps.length > 0 && !flags.has('yes') && process.stdin.isTTY && process.stdout.isTTY
    if (asks && !(await isAgreed(steps))) return FINDINGS
    carryOut(directory, plan)
    print(steps.length > 0 ? `Wrote:\n${steps.join('\n')}` : 'Nothing is missing.')

    const manager = packageManagerOf(directory)
    const lacksPackages = plan.needs.some((name) => installedVersion(directory, name) === undefined)
    const installs = lacksPackages && !flags.has('no-install')
    const hasFailed = installs && !install(directory, manager)
    if (hasFailed)
      note(`typewerk: ${manager} install failed\n  Mend what it says, and run it again. The files are in place`)
    const place = directory === process.cwd() ? '' : ` in ${printable(shownPath(directory))}`
    const first = lacksPackages && (hasFailed || !installs) ? `${manager} install, then ` : ''
    print(plan.advice ?? `Next${place}: ${first}${manager} run dev`)
    return hasFailed ? FINDINGS : FINE
  },
}

function stepsOf(directory: string, { packageFile, files, writesServer }: InitPlan): string[] {
  const paths = [...Object.keys(files), ...(writesServer ? ['src/app.gen.ts'] : [])]
  const shown = (path: string) => `  ${printable(shownPath(resolve(directory, path)))}`
  const additions = packageFile.isNew ? '' : `: added ${packageFile.additions.join(', ')}`
  return [...(packageFile.additions.length > 0 ? [shown(packageFile.path) + additions] : []), ...paths.map(shown)]
}

async function isAgreed(steps: readonly string[]): Promise<boolean> {
  const terminal = createInterface({ input: process.stdin, output: process.stdout })
  const answer = await terminal.question(`This will write:\n${steps.join('\n')}\nGo on? [Y/n] `).catch(() => 'no')
  terminal.close()
  return /^(?:y|yes)?$/i.test(answer.trim())
}

function carryOut(directory: string, { packageFile, files, writesServer }: InitPlan): void {
  try {
    for (const [path, text] of Object.entries(files)) {
      fs.mkdirSync(dirname(join(directory, path)), { recursive: true })
      fs.writeFileSync(join(directory, path), text, { flag: 'wx' })
    }
    if (packageFile.additions.length > 0) packageFile.save()
  } catch (cause) {
    const path = (cause as NodeJS.ErrnoException).path ?? directory
    throw cannotWrite(path, String(codeOf(cause)), 'Make it writable, and run init again', { cause })
  }
  if (!writesServer) return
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
