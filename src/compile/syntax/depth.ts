// The native parser is recursive, and a stack overflow in it ends the process with no error to catch.
import { LimitError } from '../../base/errors.js'
import { pathOfDependency } from '../../base/on-demand.js'
import { yarnNodeOptions } from '../../node/plug-n-play.js'
import { estimateDepth } from './estimate-depth.js'

/** Texts whose estimate is below this were measured to use less than a third of the stack. */
const SAFE_DEPTH = 2000

/** One character can cost a kilobyte of stack at most, and the smallest stack, a worker's, has 4 MB. */
const SAFE_LENGTH = 3000

/** The stack for the child process. It is smaller than ours, where JavaScript has used some before it parses. */
const CHILD_STACK_MB = { main: 6, worker: 3 }

const CHILD_THREAD = `
const { workerData: { parser, transformer, text, lang } } = require('node:worker_threads')
const load = (path) => import(require('node:url').pathToFileURL(path))
Promise.all([load(parser), load(transformer)]).then(([{ parseSync }, { transformSync }]) => {
  require('node:fs').writeSync(1, 'begun ')
  parseSync('text', text, { lang, sourceType: 'unambiguous', showSemanticErrors: true })
  transformSync('text', text, { lang, sourceType: 'unambiguous', target: 'es2022', sourcemap: true })
  require('node:fs').writeSync(1, 'survived')
})`

/** The child parses in a thread, since only a thread's stack can be given a size. */
const CHILD_MAIN = `
const { script, stackSizeMb, ...workerData } = JSON.parse(require('node:fs').readFileSync(0, 'utf8'))
new (require('node:worker_threads').Worker)(script, { eval: true, workerData, resourceLimits: { stackSizeMb } })`

/** Throws if parsing the text would overflow the stack. One that may be too deep is parsed in a child process first. */
export function checkDepth(file: string, text: string, lang: string): void {
  if (text.length < SAFE_LENGTH || estimateDepth(text) < SAFE_DEPTH) return
  const { isMainThread } = process.getBuiltinModule('node:worker_threads')
  const input = JSON.stringify({
    script: CHILD_THREAD,
    stackSizeMb: CHILD_STACK_MB[isMainThread ? 'main' : 'worker'],
    parser: pathOfDependency('oxc-parser'),
    transformer: pathOfDependency('oxc-transform'),
    text,
    lang,
  })
  const env = { ...process.env, NODE_OPTIONS: yarnNodeOptions(), NODE_V8_COVERAGE: '' }
  const { spawnSync } = process.getBuiltinModule('node:child_process')
  const { stdout } = spawnSync(process.execPath, ['-e', CHILD_MAIN], { input, env, encoding: 'utf8' })
  if (stdout === 'begun ') throw tooDeep(file)
}

export function tooDeep(file: string, cause?: unknown): LimitError {
  return new LimitError(
    `${file} is nested too deeply to compile: the limit is some thousands of levels of brackets, functions or operators\n` +
      '  Split its longest expression or chain into several statements, or keep the data in a JSON file',
    cause === undefined ? undefined : { cause },
  )
}
