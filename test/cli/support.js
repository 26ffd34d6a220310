import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { EventEmitter, once } from 'node:events'
import { join } from 'node:path'
import { nodeJson, run } from '../support/process.js'
import { CHECKOUT, writeFiles } from '../support/tree.js'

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

/** Starts the command. `until` waits for output that has not been matched yet, and gives all up to the match. */
export function start(t, cwd, args, env, { cli = CLI, ...options } = {}) {
  const child = spawn(process.execPath, [cli, ...args], { cwd, env: { ...process.env, ...env }, ...options })
  const closed = once(child, 'close')
  t.after(() => child.kill() && closed)
  const printed = new EventEmitter()
  let unread = ''
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (chunk) => {
      unread += chunk
      printed.emit('more')
    })
  }
  const until = async (pattern) => {
    const signal = AbortSignal.timeout(60_000)
    while (!pattern.test(unread)) {
      const ended = await Promise.race([
        once(printed, 'more', { signal }).then(
          () => false,
          () => true,
        ),
        closed,
      ])
      if (ended && !pattern.test(unread)) throw new Error(`expected ${pattern}, but got: ${unread}`)
    }
    const { index, 0: match } = pattern.exec(unread)
    const read = unread.slice(0, index + match.length)
    unread = unread.slice(read.length)
    return read
  }
  return { child, closed, until }
}

/** Runs `check --json`, and gives its report with each finding as `kind: files`. */
export async function check(dir, target = 'app.ts') {
  const { status, stdout, stderr } = await typewerk(dir, 'check', '--json', target)
  assert.ok(stdout, stderr)
  const report = JSON.parse(stdout)
  assert.equal(status, report.ok ? 0 : 1)
  const brief = (findings) => findings.map(({ kind, files }) => `${kind}: ${files.join(' ')}`).sort()
  return { ...report, full: report.problems, problems: brief(report.problems), warnings: brief(report.warnings) }
}

/** Pastes what `check` ends with into a setup module. That must then pass `check` and a real eager load. */
export async function paste(dir, roots, expression = 'null') {
  const write = (calls) => {
    const pushes = roots.map((root) => `.pushDir(${JSON.stringify(root)})`).join('')
    writeFiles(dir, {
      'app.js': `import { Loader } from 'typewerk'
        export const loader = new Loader()${pushes}\n${calls}\nexport const App = loader.setup()`,
      'main.js': `import { App, loader } from './app.js'\nloader.eagerLoad()\nconsole.log(JSON.stringify(${expression}))`,
    })
  }
  write('')
  const { status, stdout } = await typewerk(dir, 'check', 'app.js')
  assert.equal(status, 1)
  const [, calls] = stdout.split('These calls make the tree pass. Put them before loader.setup():\n')
  assert.ok(calls, stdout)
  write(calls)
  assert.deepEqual((await check(dir, 'app.js')).problems, [])
  return nodeJson(dir, ['main.js'])
}
