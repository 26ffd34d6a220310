// npm run bench [-- SECTION... --rounds N]. docs/performance.md gives the method.
import { availableParallelism, cpus } from 'node:os'
import { parseArgs } from 'node:util'
import { bootScaling, bootTimes, compiledBootTimes, rxjsBootTimes, typesScaling } from './boot.js'
import { coldCommonJs, coldMetadata } from './cold.js'
import { restartMemory, restartTimes, runTimes } from './dev.js'
import { compilers, heapGrowth, reads } from './in-process.js'
import { library } from './library.js'
import { moveTimes } from './mv.js'
import { row } from './report.js'
import { rxjsSaveTimes, saveScaling, saveTimes } from './saves.js'
import { largeCache, reloadMemory, requestScaling, watchingStart } from './size.js'
import { throughput } from './throughput.js'
import { typeCheckTimes } from './type-check.js'
import { installPeers } from './workspace.js'

const SECTIONS = {
  dev: [restartTimes],
  restarts: [restartMemory],
  run: [runTimes],
  cold: [coldCommonJs, coldMetadata],
  boot: [bootTimes],
  compiled: [compiledBootTimes],
  library: [library],
  save: [saveTimes],
  heap: [heapGrowth],
  read: [reads],
  throughput: [throughput],
  scale: [bootScaling, saveScaling, typesScaling],
  typecheck: [typeCheckTimes],
  size: [watchingStart, requestScaling, largeCache, reloadMemory],
  mv: [moveTimes],
  rxjs: [rxjsBootTimes, rxjsSaveTimes],
  compilers: [compilers],
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { rounds: { type: 'string', default: '9' } },
})
const rounds = Number(values.rounds)
if (positionals.some((name) => !Object.hasOwn(SECTIONS, name)) || !Number.isInteger(rounds) || rounds < 1) {
  console.error(`usage: npm run bench -- [${Object.keys(SECTIONS).join('|')}]... [--rounds N]`)
  process.exit(2)
}

await installPeers()
console.log(`Node ${process.version}, ${availableParallelism()} cores of ${cpus()[0]?.model}, ${process.platform}\n`)
row('Median', 'Typewerk', 'Against', 'Ratio', 'Target')
row('---', '---', '---', '---', '---')
for (const name of positionals.length > 0 ? positionals : Object.keys(SECTIONS)) {
  for (const measure of SECTIONS[name]) await measure(rounds)
}
