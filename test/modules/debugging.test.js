import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import util from 'node:util'
import { appWith } from '../support/loader.js'
import { nodeJson, runOk, TSX } from '../support/process.js'
import { CHECKOUT, writeProject } from '../support/tree.js'

const FAILS = `interface Unused {
  field: string
}
enum State { Open }
export class Job {
  constructor(private readonly state: State = State.Open) {}
  run(): never {
    const reason: string = 'failed'; throw new Error(reason)
  }
}
`

for (const [host, flags] of Object.entries({ node: [], tsx: TSX, 'source maps': ['--enable-source-maps'] })) {
  test(`stack traces show the real position under ${host}, in new code and in old`, async (t) => {
    const dir = writeProject(t, {
      'app/job.ts': FAILS,
      'main.js': `import { writeFileSync } from 'node:fs'
        import { Loader } from 'typewerk'
        const loader = new Loader().pushDir('app').enableReloading()
        const App = loader.setup()
        const frame = (Job) => { try { new Job().run() } catch (error) { return error.stack.split('\\n')[1].trim() } }
        const old = App.Job
        const first = frame(old)
        writeFileSync('app/job.ts', 'type A = 1\\ntype B = 2\\n' + ${JSON.stringify(FAILS)} + 'export const more = 1')
        loader.reload()
        console.log(JSON.stringify([first, frame(App.Job), frame(old)]))`,
    })
    const at = (line) => `at Job.run (${join(dir, 'app/job.ts')}:${line}:44)`
    assert.deepEqual(await nodeJson(dir, [...flags, 'main.js']), [at(8), at(10), at(8)])
  })
}

test('a syntax error shows the file, the line and a code frame', (t) => {
  const cases = [
    ['a.ts', 'const ok = 1\n\tconst é = "日本" oops\nexport const A = 1', 2, 17],
    ['a.ts', 'type T = 1\nconst twice = 1\nconst twice = 2\nexport const A = 1', 3, 7],
    ['a.ts', 'export class A {\n  m() {\n', 2, undefined],
    ['a.js', 'export const A = 1\nconst = 2', 2, 7],
    ['a.cjs', 'exports.A = 1\nconst = 2', 2, 7],
    ['a.tsx', 'export const A = (\n  <a></b>\n)', 2, undefined],
  ]
  for (const reloading of [true, false]) {
    for (const [name, source, line, column] of cases) {
      const { loader, path } = appWith(t, { [`app/${name}`]: source }, { reloading })
      assert.throws(
        () => loader.setup().A,
        (error) => {
          assert.deepEqual(
            [error.name, error.file, error.line, column && error.column],
            ['SyntaxError', path(`app/${name}`), line, column],
            source,
          )
          assert.ok(
            error.message.includes(`${error.file}:${line}:`) &&
              error.message.includes(`> ${line} | ${source.split('\n')[line - 1]}`),
            error.message,
          )
          return true
        },
      )
    }
  }
})

test('a breakpoint set by source file and line is hit', async (t) => {
  const dir = writeProject(
    t,
    {
      'app/job.ts': FAILS,
      // Does what a debugger does: finds the script whose map names the source, and translates the line.
      'main.js': `import { Session } from 'node:inspector'
      import { pathToFileURL } from 'node:url'
      import { generatedPositionFor, LEAST_UPPER_BOUND, TraceMap } from '@jridgewell/trace-mapping'
      import { Loader } from 'typewerk'
      const source = pathToFileURL('app/job.ts').href
      const session = new Session()
      session.connect()
      session.on('Debugger.scriptParsed', ({ params: { scriptId, url, sourceMapURL } }) => {
        if (url !== source) return
        const map = new TraceMap(Buffer.from(sourceMapURL.split(',')[1], 'base64').toString())
        const { line, column } = generatedPositionFor(map, { source, line: 8, column: 37, bias: LEAST_UPPER_BOUND })
        session.post('Debugger.setBreakpoint', { location: { scriptId, lineNumber: line - 1, columnNumber: column } })
      })
      const hits = []
      session.on('Debugger.paused', ({ params: { callFrames: [{ callFrameId, functionName }] } }) => {
        session.post('Debugger.evaluateOnCallFrame', { callFrameId, expression: 'reason' }, (_, { result }) => hits.push([functionName, result.value]))
      })
      session.post('Debugger.enable')
      try { new (new Loader().pushDir('app').setup().Job)().run() } catch {}
      console.log(JSON.stringify(hits))`,
    },
    ['@jridgewell/trace-mapping'],
  )
  assert.deepEqual(await nodeJson(dir, ['main.js']), [['run', 'failed']])
})

for (const reloading of [false, true]) {
  test(`V8 coverage counts the lines of the source, with reloading ${reloading}`, async (t) => {
    const dir = writeProject(t, {
      'app/sign.ts': `import { zero } from '../zero.js'
export class Sign {
  static of(n: number): string {
    if (n < zero) {
      return 'negative'
    }
    return 'positive'
  }
  static unused(): void {
    console.log('never')
  }
}
`,
      'zero.ts': 'export const zero: number = 0',
      'main.js': `import { Loader } from 'typewerk'
        new Loader().pushDir('app')${reloading ? '.enableReloading()' : ''}.setup().Sign.of(1)`,
    })
    await runOk(
      process.execPath,
      [
        join(CHECKOUT, 'node_modules/c8/bin/c8.js'),
        '--reporter=lcovonly',
        '--include=app',
        process.execPath,
        'main.js',
      ],
      { cwd: dir },
    )
    const report = readFileSync(join(dir, 'coverage/lcov.info'), 'utf8')
    assert.deepEqual(report.match(/^SF:.*/gm), [`SF:${join('app', 'sign.ts')}`])
    assert.deepEqual(
      [...report.matchAll(/^DA:(\d+),0$/gm)].map(([, line]) => Number(line)),
      [5, 6, 10, 11],
    )
  })
}

// `look()` gives what a debugger that has stopped in the calling function answers, and the variables that it lists.
const DEBUGGER = `import { Session } from 'node:inspector'
  import { Loader } from 'typewerk'
  const session = new Session()
  session.connect()
  session.post('Debugger.enable')
  const ask = (method, params) => { let answer; session.post(method, params, (_, given) => (answer = given)); return answer }
  globalThis.look = (...expressions) => {
    let seen
    session.once('Debugger.paused', ({ params: { callFrames: [, { callFrameId, scopeChain }] } }) => {
      const valueOf = (expression) => ask('Debugger.evaluateOnCallFrame', { callFrameId, expression }).result
      const namesIn = ({ object }) => ask('Runtime.getProperties', object).result.map(({ name }) => name)
      seen = {
        values: expressions.map(valueOf).map(({ value, className }) => value ?? className),
        names: scopeChain.slice(0, -1).flatMap(namesIn).sort(),
      }
    })
    debugger
    return seen
  }
  console.log(JSON.stringify(new Loader().pushDir('app').enableReloading().setup().Probe()))`

const RATES = `export const rate: number = 3
  export let count = 0
  export function bump() { count++ }`

test('a debugger sees each import as its value, also after a reassignment and in a cycle', async (t) => {
  const dir = writeProject(t, {
    'app/rates.ts': RATES,
    'app/barrel.ts': `export * from './rates.js'`,
    'app/early.ts': `import { Probe } from './probe.js'
      export const early = () => look('Probe.name').values
      export const unused = () => Probe`,
    'app/probe.ts': `import { sep } from 'node:path/posix'
      import { bump, count, rate } from './barrel.js'
      import { early } from './early.js'
      export function Probe() {
        const before = look('rate * 2', 'count', 'sep')
        bump()
        return [before, look('count').values, early(), [rate, count, sep]]
      }`,
    'main.js': DEBUGGER,
  })
  const names = ['Probe', '__tw', 'before', 'bump', 'count', 'early', 'rate', 'sep']
  assert.deepEqual(await nodeJson(dir, ['main.js']), [{ values: [6, 0, '/'], names }, [1], ['Probe'], [3, 1, '/']])
})

// `here(n)` stands on line n, and notes the line that V8 itself has for the call.
const ON_THEIR_LINES = `import type { Stats } from 'node:fs'
import {
  sep,
} from 'node:path'
interface Unused { field: Stats }
const mark = (..._: unknown[]): any => () => {}

/**
 * Longer than what is left of it.
 */
export class Lines {
  constructor(private a = here(12), private b = sep) { here(12) } // so is this
  @mark(mark(), mark(), mark(), mark(), mark(), mark(), mark(), mark(), mark())
  @mark(mark(), mark(), mark(), mark(), mark(), mark(), mark(), mark(), mark())
  run(): string {
    here(16); here(16)
    const wide = { a: 1, b: { c: 2, d: here(17) }, text: \`one
      \${here(18)} // two
    three\`, e: here(19) }
    ;[1]
      .map(() => 1)

      .map(
        () => here(24),
      )
    if (this.a) { return '' } else { here(26) }
    return wide.text
  }
  late = new Map()
}
here(31)
`

for (const [engine, packages] of Object.entries({ oxc: [], TypeScript: ['typescript'] })) {
  test(`code that ${engine} has compiled is on the lines of its source, with no map to help`, async (t) => {
    const files = {
      'tsconfig.json': {
        compilerOptions: {
          target: 'es2020',
          module: 'nodenext',
          experimentalDecorators: true,
          emitDecoratorMetadata: true,
        },
      },
      // A namespace makes the file one for TypeScript, if that is installed.
      'app/lines.ts': `${ON_THEIR_LINES}namespace Space { export const n = 1 }`,
      // Another context has its own Error, whose formatter gets the call sites as V8 made them.
      'main.js': `import { runInNewContext } from 'node:vm'
        import { Loader } from 'typewerk'
        const seen = []
        globalThis.here = runInNewContext(
          'Error.prepareStackTrace = (_, sites) => sites; (line) => void seen.push([line, new Error().stack[1].getLineNumber()])',
          { seen },
        )
        const text = new (new Loader().pushDir('app').enableReloading().setup().Lines)().run()
        console.log(JSON.stringify({ seen, text }))`,
    }
    const { seen, text } = await nodeJson(writeProject(t, files, packages), ['--no-warnings', 'main.js'])
    assert.deepEqual(
      seen,
      [31, 12, 12, 16, 16, 17, 18, 19, 24, 26].map((line) => [line, line]),
    )
    assert.equal(text, 'one\n      undefined // two\n    three')
  })
}

test('node:test and util.getCallSites give the line of the source in a reloadable file', async (t) => {
  const dir = writeProject(t, {
    'app/examples.ts': `import { test } from 'node:test'
import * as util from 'node:util'
interface Unused {
  field: string
}
export function Examples() {
  test('fails', () => { throw new Error() })

  return [false, true].map((sourceMap) => util.getCallSites?.(1, { sourceMap })[0].lineNumber ?? 'missing')
}`,
    'main.js': `import { Loader } from 'typewerk'
      console.log('lines', new Loader().pushDir('app').enableReloading().setup().Examples().join())
      process.on('exit', () => (process.exitCode = 0))`,
  })
  for (const flags of [[], ['--enable-source-maps']]) {
    const { stdout } = await runOk(process.execPath, [...flags, '--test-reporter=tap', 'main.js'], { cwd: dir })
    assert.match(stdout, /location: .*examples\.ts:7:/)
    assert.equal(stdout.match(/^lines (.*)/m)[1], util.getCallSites ? '9,9' : 'missing,missing')
  }
})

test('the first read of a stack calls no function of fs, which a test may have stubbed', async (t) => {
  const dir = writeProject(t, {
    'app/job.ts': FAILS,
    'app/built.js': 'export const Built = () => new Error().stack\n//# sourceMappingURL=built.js.map',
    'app/built.js.map': JSON.stringify({ version: 3, sourceRoot: '../src', sources: ['built.ts'], mappings: 'AAIA' }),
    'main.js': `import fs from 'node:fs'
      import { Loader } from 'typewerk'
      const { Job, Built } = new Loader().pushDir('app').enableReloading().setup()
      const [original, called] = [{ ...fs }, []]
      for (const name in fs) if (name.endsWith('Sync')) fs[name] = () => called.push(name)
      const stacks = [Built()]
      try { new Job().run() } catch (error) { stacks.push(error.stack) }
      for (const name in fs) if (name.endsWith('Sync')) fs[name] = original[name]
      console.log(JSON.stringify([called, ...stacks.map((stack) => stack.split('\\n')[1].trim())]))`,
  })
  assert.deepEqual(await nodeJson(dir, ['--enable-source-maps', 'main.js']), [
    [],
    `at Built (${join(dir, 'src/built.ts')}:5:1)`,
    `at Job.run (${join(dir, 'app/job.ts')}:8:44)`,
  ])
})

test('the formatter of stacks is patched only once the runner has evaluated a file', async (t) => {
  const dir = writeProject(t, {
    'app/job.ts': FAILS,
    'main.js': `import { Loader } from 'typewerk'
      const isPatched = () => Object.getOwnPropertyDescriptor(Error, 'prepareStackTrace')?.get !== undefined
      const App = new Loader().pushDir('app').enableReloading().setup()
      const before = isPatched()
      App.Job
      console.log(JSON.stringify([before, isPatched()]))`,
  })
  assert.deepEqual(await nodeJson(dir, ['main.js']), [false, true])
})
