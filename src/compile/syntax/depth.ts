// The native parser is recursive, and a stack overflow in it ends the process with no error to catch.
import { LimitError } from '../../base/errors.js'
import { pathOfDependency } from '../../base/on-demand.js'
import { yarnNodeOptions } from '../../node/plug-n-play.js'
import { estimateDepth } from './estimate-depth.js'

/** No text that is estimated below this has come within a third of the stack. */
const SAFE_DEPTH = 2000

/** A level takes a kilobyte of stack for each character at most, and the smallest stack, a worker's, has 4 MB. */
const SAFE_LENGTH = 3000

/** Less than the thread has, since JavaScript's frames lie below the parser's. */
const TRIAL_STACK_MB = { main: 6, worker: 3 }

const TRIAL = `
const { workerData: { parser, transformer, text, lang } } = require('node:worker_threads')
const load = (path) => import(require('node:url').pathToFileURL(path))
Promise.all([load(parser), load(transformer)]).then(([{ parseSync }, { transformSync }]) => {
  require('node:fs').writeSync(1, 'begun ')
  parseSync('trial', text, { lang, sourceType: 'unambiguous', showSemanticErrors: true })
  transformSync('trial', text, { lang, sourceType: 'unambiguous', target: 'es2022', sourcemap: true })
  require('node:fs').writeSync(1, 'survived')
})`

const TRIAL_HOST = `
const { trial, stackSizeMb, ...workerData } = JSON.parse(require('node:fs').readFileSync(0, 'utf8'))
new (require('node:worker_threads').Worker)(trial, { eval: true, workerData, resourceLimits: { stackSizeMb } })`

/** Throws if parsing the text would overflow the stack. A doubtful text is tried in a process of its own. */
export function checkDepth(file: string, text: string, lang: string): void {
  if (text.length < SAFE_LENGTH || estimateDepth(text) < SAFE_DEPTH) return
  const { isMainThread } = process.getBuiltinModule('node:worker_threads')
  const input = JSON.stringify({
    trial: TRIAL,
    stackSizeMb: TRIAL_STACK_MB[isMainThread ? 'main' : 'worker'],
    parser: pathOfDependency('oxc-parser'),
    transformer: pathOfDependency('oxc-transform'),
    text,
    lang,
  })
  const env = { ...process.env, NODE_OPTIONS: yarnNodeOptions(), NODE_V8_COVERAGE: '' }
  const { spawnSync } = process.getBuiltinModule('node:child_process')
  const { stdout } = spawnSync(process.execPath, ['-e', TRIAL_HOST], { input, env, encoding: 'utf8' })
  if (stdout === 'begun ') throw tooDeep(file)
}

export function tooDeep(file: string, cause?: unknown): LimitError {
  return new LimitError(
    `${file} is nested too deeply to compile: the limit is some thousands of levels of brackets, functions or operators\n` +
      '  Split its longest expression or chain into several statements, or keep the data in a JSON file',
    cause === undefined ? undefined : { cause },
  )
}
