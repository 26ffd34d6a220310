// The way in for the commands that run the user's program.

import { createRequire } from 'node:module'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { disk } from '../../base/disk/file-system.js'
import { TypewerkError } from '../../base/errors.js'
import { ownFile } from '../../base/own-file.js'
import { FINDINGS, MISUSE, UsageError } from '../command.js'
import { helpFor } from '../help.js'
import { readCommandLine } from './command-line.js'
import { dev } from './dev.js'
import { run } from './run.js'

async function start([name = '', ...args]: readonly string[]): Promise<void> {
  const local = projectsOwnCommand()
  if (local) return import(pathToFileURL(local).href)
  const command = name === 'dev' ? dev : run
  const line = readCommandLine(name, command.options, args)
  if (line.options.has('help')) console.log(helpFor(name, command))
  else await command.start(line)
}

/** The program's loaders must share the runner that runs it, so a global Typewerk hands over to the project's own. */
function projectsOwnCommand(): string | undefined {
  try {
    const register = createRequire(join(process.cwd(), 'package.json')).resolve('typewerk/register')
    const theirs = join(register, '../../cli.js')
    return disk.realPath(theirs) === disk.realPath(ownFile('cli.js')) ? undefined : theirs
  } catch {
    return undefined
  }
}

start(process.argv.slice(2)).catch((error) => {
  if (!(error instanceof TypewerkError)) throw error
  console.error(`typewerk: ${error.message}`)
  process.exitCode = error instanceof UsageError ? MISUSE : FINDINGS
})
