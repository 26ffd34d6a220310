// A file may fail just for being run twice in a process, as a model that registers itself does.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { Socket } from 'node:net'
import type { Readable } from 'node:stream'
import { text } from 'node:stream/consumers'
import { TypewerkError } from '../../base/errors.js'
import { ownFile } from '../run/command-line.js'
import { type CallsByLoader, type Round, runRound } from './round.js'

const MARK = 'TYPEWERK_CHECK_ROUND'
/** The application may write to the other two. */
const REPORT_DESCRIPTOR = 3

/** The round has said why it gave up, and ended with this code. */
export class RoundFailed extends Error {
  readonly status: number

  constructor(status: number) {
    super()
    this.status = status
  }
}

/** What the application prints is shown once, so a later round's is kept for when it fails. */
export async function roundInProcess(
  target: string | undefined,
  made: CallsByLoader,
  isFirst: boolean,
): Promise<Round> {
  const args = [...process.execArgv, ownFile('cli.js'), 'check', '--', ...(target === undefined ? [] : [target])]
  const child = spawn(process.execPath, args, {
    env: { ...process.env, [MARK]: '1' },
    stdio: ['pipe', isFirst ? 2 : 'ignore', isFirst ? 2 : 'pipe', 'pipe'],
  })
  child.stdin?.on('error', () => {}).end(JSON.stringify(made))
  let said = ''
  child.stderr?.on('data', (chunk) => {
    said += chunk
  })
  const [report, [status, signal]] = await Promise.all([
    text(child.stdio[REPORT_DESCRIPTOR] as Readable),
    once(child, 'exit'),
  ])
  if (report) return JSON.parse(report)
  process.stderr.write(said)
  if (status) throw new RoundFailed(status)
  throw new TypewerkError(
    'TYPEWERK_TARGET',
    `the application ended the check by ${signal ?? 'exiting'} while it loaded`,
  )
}

/** Whether this process is a round. The application is not to see the mark. */
export function isRound(): boolean {
  const isMarked = MARK in process.env
  delete process.env[MARK]
  return isMarked
}

export async function answerRound(target: string | undefined): Promise<void> {
  const round = await runRound(target, JSON.parse(await text(process.stdin)))
  await new Promise<void>((resolve) =>
    new Socket({ fd: REPORT_DESCRIPTOR, readable: false }).end(JSON.stringify(round), resolve),
  )
}
