// Measurements that a program takes of itself.
import { join } from 'node:path'
import { nodeJson } from '../support/process.js'
import { CHECKOUT, link } from '../support/tree.js'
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
  const modes = ['off', 'on', 'plain', 'proxy']
  const { off, on, plain, proxy } = medians(
    await interleave(rounds, Object.fromEntries(modes.map((mode) => [mode, () => ask(dir, ['reads.js', mode])]))),
  )
  compare('Read of a loaded App.Lib.Area.Item, reloading off', 'ns', off, { 'plain objects': plain }, { atMost: 3 })
  compare('The same, reloading on', 'ns', on, { 'bare Proxies': proxy }, { atMost: 1.5 })
}

export async function compilers(rounds) {
  const engines = {
    'oxc, a plain file': undefined,
    'TypeScript 5, a file with a decorator': 'typescript5',
    'TypeScript 7, the same': 'typescript',
  }
  for (const [title, typescript] of Object.entries(engines)) {
    const dir = await generatedProject('compilers', 1000)
    if (typescript) link(dir, 'node_modules/typescript', join(CHECKOUT, 'node_modules', typescript))
    const env = { ...environmentFor(dir), TYPEWERK_CACHE_DIR: 'off' }
    const samples = await interleave(Math.ceil(rounds / 2), {
      ours: () => nodeJson(dir, ['compile.js', typescript ? 'decorated' : 'plain'], { env }),
    })
    const [first, each, rss] = ['first', 'each', 'rss'].map((key) => medians(samples, (sample) => sample[key]).ours)
    row(
      `Cold, by ${title}: the first, each further one, RSS`,
      `${figure(first, 'ms')}, ${figure(each, 'ms')}, ${figure(rss, 'MB')}`,
      '',
      '',
      '',
    )
  }
}
