// Measurements that a program takes of itself.
import { nodeJson } from '../support/process.js'
import { compare, figure, interleave, medians, row } from './report.js'
import { environmentFor, generatedProject } from './workspace.js'

const ask = (dir, args) => nodeJson(dir, args, { env: environmentFor(dir), timeout: 900_000 })

export async function heapGrowth() {
  const dir = await generatedProject('heap', 1000)
  const { all: peer } = await ask(dir, ['--expose-gc', 'heap.js', 'tsx', '3'])
  const { all: ours, secondHalf } = await ask(dir, ['--expose-gc', 'heap.js', 'typewerk', '200'])
  const target = `< 2 MB: ${ours < 2 ? 'met' : 'MISSED'}`
  row(
    'Heap growth in 200 rounds of edit, reload, eagerLoad',
    figure(ours, 'MB'),
    `tsImport ${figure(peer / 3, 'MB')} a round`,
    '',
    target,
  )
  row('Of that, in the last 100 rounds', figure(secondHalf, 'MB'), '', '', '')
}

export async function reads(rounds) {
  const dir = await generatedProject('reads', 1000)
  const modes = ['off', 'on', 'proxy']
  const { proxy, ...ours } = medians(
    await interleave(rounds, Object.fromEntries(modes.map((mode) => [mode, () => ask(dir, ['reads.js', mode])]))),
  )
  for (const [mode, ns] of Object.entries(ours))
    compare(`Read of a loaded name, reloading ${mode}`, 'ns', ns, { 'bare Proxy': proxy }, { atMost: 1.5 })
}

export async function compilers(rounds) {
  const dir = await generatedProject('compilers', 1000)
  const samples = await interleave(Math.ceil(rounds / 2), {
    ours: () => ask(dir, ['compile.js', 'swc']),
    esbuild: () => ask(dir, ['compile.js', 'esbuild']),
  })
  for (const [key, title, unit] of [
    ['first', 'Compiler: load it and compile one file', 'ms'],
    ['each', 'Compiler: each further file', 'µs'],
  ]) {
    const { ours, ...peers } = medians(samples, (sample) => sample[key])
    compare(title, unit, ours, peers)
  }
}
