import { join } from 'node:path'
import { run } from '../support/process.js'
import { CHECKOUT } from '../support/tree.js'

export const CLI = join(CHECKOUT, 'dist/cli.js')

/** Runs the command in `cwd`, and gives `{ status, stdout, stderr }`. */
export function typewerk(cwd, ...args) {
  return run(process.execPath, [CLI, ...args], { cwd })
}

/** A setup module for the directory `app` beside it. `configure` is chained on, and `after` follows `setup`. */
export function setupModule(configure = '', after = '') {
  return `import { Loader } from 'typewerk'
export const loader = new Loader().pushDir(new URL('./app', import.meta.url))${configure}
export const App = loader.setup()
${after}`
}

/** A managed file that shows in the output if it is evaluated. */
export function noisy(name) {
  return `console.error('EVALUATED ${name}')\nexport class ${name} {}`
}
