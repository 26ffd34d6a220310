import assert from 'node:assert/strict'
import { Loader } from 'typewerk'

const mode = process.argv[2]
const READS = mode === 'on' || mode === 'proxy' ? 2_000_000 : 50_000_000
const loader = new Loader().pushDir('app')
if (mode === 'on') loader.enableReloading()
const loaded = loader.setup()
const expected = loaded.Lib.Area0.LibItem7
// The neighbours are loaded too, as in a server that has run for a while.
const wrap = (object) => (mode === 'proxy' ? new Proxy(object, { get: (target, name) => target[name] }) : object)
const copy = wrap({ ...loaded, Lib: wrap({ ...loaded.Lib, Area0: wrap({ ...loaded.Lib.Area0 }) }) })
const App = mode === 'on' || mode === 'off' ? loaded : copy

// Each read starts from a place that the optimiser can't take for a constant.
function nanosecondsPerRead(roots) {
  let hits = 0
  const start = performance.now()
  for (let read = 0; read < READS; read++) if (roots[read & 1].Lib.Area0.LibItem7 === expected) hits++
  const elapsed = performance.now() - start
  assert.equal(hits, READS)
  return (elapsed * 1e6) / READS
}

nanosecondsPerRead([App, App])
console.log(nanosecondsPerRead([App, App]))
