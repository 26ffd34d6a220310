import { fs } from '../../base/builtins.js'
import { JOURNAL_VARIABLE, type Note } from '../protocol.js'

const { openSync, writeSync } = fs
const { now } = Date

let descriptor: number | undefined

/** Whether this process runs under `typewerk dev`. A child may outlive its journal. */
export function openJournal(): boolean {
  const path = process.env[JOURNAL_VARIABLE]
  try {
    if (path) descriptor = openSync(path, fs.constants.O_WRONLY | fs.constants.O_APPEND)
  } catch {
    // Then there is nobody to tell.
  }
  return descriptor !== undefined
}

export function note(entry: Note): void {
  try {
    writeSync(descriptor as number, `${JSON.stringify(entry)}\n`)
  } catch {
    // A full disk is no reason to stop the program.
  }
}

const noted = new Set<string>()

export function noteOnce(kind: 'read' | 'looked' | 'data' | 'listed' | 'listed deep', path: string): void {
  if (noted.has(kind + path)) return
  noted.add(kind + path)
  note([kind, path, now()])
}
