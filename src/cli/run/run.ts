import { commonJsLoader } from '../../node/common-js-loader.js'
import { patch } from '../../node/patches.js'
import { needsTsx } from '../../run/program/fallback.js'
import { preloadFlags, register } from '../../run/program/register.js'
import type { ProgramCommand } from '../command.js'
import { entryOf, prepareEnvironment, tsxFlags } from './command-line.js'
import { runInChild } from './run-in-child.js'

/** With one of these, Node needs no file. */
const WITHOUT_ENTRY = /^(?:--test|-e|--eval|-p|--print|-i|--interactive)(?:=|$)/

export const run: ProgramCommand = {
  summary: 'Run a TypeScript or JavaScript program',
  options: {
    tsconfig: { value: 'FILE', help: 'Use this tsconfig instead of the nearest one' },
    'no-cache': { help: 'Compile every file anew' },
  },

  start(line) {
    const { nodeFlags, rest } = line
    const hasEntry = !nodeFlags.some((flag) => WITHOUT_ENTRY.test(flag))
    const program = hasEntry ? [entryOf('run', line), ...rest.slice(1)] : rest
    const preload = preloadFlags()
    prepareEnvironment(line)
    const flags = [...(needsTsx() ? tsxFlags() : []), ...process.execArgv, ...nodeFlags]
    // Without this flag, the process that writes Node's coverage report would ignore the source maps.
    if (flags.includes('--experimental-test-coverage')) flags.push('--enable-source-maps')
    if (flags.length > 0) return runInChild([...preload, ...flags, ...(hasEntry ? ['--'] : []), ...program])

    // This very process becomes the program, which saves starting Node again.
    process.argv.splice(1, Number.POSITIVE_INFINITY, ...program)
    process.execArgv.push(...preload)
    giveThreadsFlags()
    register()
    // Not in a promise's callback, where the program's own ticks and promises would run in another order.
    setImmediate(() => commonJsLoader.runMain())
  },
}

/** A thread inherits the flags that Node was really started with. Those lack the preload. */
function giveThreadsFlags(): void {
  patch('threads', (proceed, args) => {
    args[1] = { ...args[1], execArgv: args[1]?.execArgv ?? preloadFlags() }
    return proceed()
  })
}
