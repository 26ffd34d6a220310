// Tells the supervisor what the program does besides using files.
import type { ChildProcess } from 'node:child_process'
import { patch, redefine } from '../../node/patches.js'
import type { LogWriter } from './log-writer.js'

// Taken before a spare wraps it, or the program fakes the clock.
const { now } = Date

/** How much of a thread's output is copied, in characters. It is there for the errors of a boot. */
const MAX_COPIED = 1024 * 1024

export function logChildProcesses(write: LogWriter): void {
  process.getBuiltinModule('node:diagnostics_channel').subscribe('child_process', (message) => {
    const child = (message as { process: ChildProcess }).process
    write(['spawned'])
    child.once('close', () => write(['child ended', now()]))
  })
  patch('spawning', (proceed) => {
    write(['spawned'])
    try {
      return proceed()
    } finally {
      write(['child ended', now()])
    }
  })
}

/** To get the stream is not yet to read it: a mere `import process from 'node:process'` gets it. */
export function logFirstInput(write: LogWriter): void {
  onFirstUse('stdin', (stream: NodeJS.ReadStream) => {
    stream._read = (size) => {
      Reflect.deleteProperty(stream, '_read')
      write(['stdin'])
      stream._read(size)
    }
  })
}

/** Copies what this thread prints, since a framework that fails to boot prints its error and exits. */
export function logOutput(write: LogWriter): void {
  let copied = 0
  const copy = (chunk: unknown) => {
    if (copied > MAX_COPIED || (typeof chunk !== 'string' && !Buffer.isBuffer(chunk))) return
    copied += chunk.length
    write(['printed', copied > MAX_COPIED ? null : String(chunk)])
  }
  // pino and others write to the descriptor, also from a thread.
  patch('printing', (proceed, [descriptor, chunk]) => {
    if (descriptor === 1 || descriptor === 2) copy(chunk)
    return proceed()
  })
  // The streams of a thread lead to those of the main thread.
  if (!process.getBuiltinModule('node:worker_threads').isMainThread) return
  // Not `write`, since pino behaves differently when it finds that replaced.
  onFirstUse('output', (stream: NodeJS.WriteStream) => {
    const { _write, _writev } = stream
    stream._write = (chunk, encoding, done) => {
      copy(chunk)
      _write.call(stream, chunk, encoding, done)
    }
    if (!_writev) return
    stream._writev = (chunks, done) => {
      for (const { chunk } of chunks) copy(chunk)
      _writev.call(stream, chunks, done)
    }
  })
}

/** Node makes each standard stream when it is first asked for. */
function onFirstUse<Stream>(name: 'stdin' | 'output', prepare: (stream: Stream) => void): void {
  redefine(name, (before) => {
    let stream: Stream | undefined
    const get = () => {
      if (stream) return stream
      stream = before?.get?.call(process) as Stream
      prepare(stream)
      return stream
    }
    return { ...before, get }
  })
}
