import { relative } from 'node:path'
import { inspect } from 'node:util'
import { TypewerkError } from '../base/errors.js'
import { toPosix } from '../base/paths.js'
import { paintFor, type Style } from '../base/text/terminal-text.js'

// Taken before the application runs, since it may replace or change any of them.
const writeOut = process.stdout.write.bind(process.stdout)
const writeError = process.stderr.write.bind(process.stderr)
const exitProcess = process.exit.bind(process)
const startDirectory = process.cwd()

/** The command's result. */
export function print(text: string): void {
  clearProgress()
  writeOut(`${text}\n`)
}

/** Anything else that the user should know. */
export function note(text: string): void {
  clearProgress()
  writeError(`${text}\n`)
}

/** Sends what the application prints to standard error, which leaves standard output fit for a pipe. */
export function divertStdout(): void {
  process.stdout.write = writeError
}

export function paint(style: Style, text: string): string {
  return paintFor(process.stdout, style, text)
}

let progressShownAt: number | undefined

export function showProgress(text: string): void {
  if (!process.stderr.isTTY || Date.now() - (progressShownAt ?? 0) < 80) return
  progressShownAt = Date.now()
  writeError(`\r\x1b[K${text}`)
}

function clearProgress(): void {
  if (progressShownAt !== undefined) writeError('\r\x1b[K')
  progressShownAt = undefined
}

/** A path as it is shown: from the working directory, with forward slashes. */
export function shownPath(path: string): string {
  return toPosix(relative(startDirectory, path)) || '.'
}

export function plural(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`
}

/** What was thrown, without the stack. */
export function describe(error: unknown): string {
  if (error instanceof TypewerkError) return error.message
  return error instanceof Error ? `${error.name}: ${error.message}` : `${inspect(error)} was thrown`
}

/** Ends the process once its output is out, whatever the application has left open. */
export async function exit(code: number): Promise<never> {
  clearProgress()
  await Promise.all([writeOut, writeError].map((write) => new Promise((resolve) => write('', resolve))))
  return exitProcess(code)
}
