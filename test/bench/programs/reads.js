import assert from 'node:assert/strict'
import { Loader } from 'typewerk'

const READS = 5_000_000
const mode = process.argv[2]
const loader = new Loader().pushDir('app')
if (mode === 'on') loader.enableReloading()
const { Area0 } = loader.setup().Lib
const loaded = { ...Area0 }
const namespace = mode === 'proxy' ? new Proxy(loaded, { get: (target, name) => target[name] }) : Area0

function nanosecondsPerRead() {
  const expected = loaded.LibItem7
  let hits = 0
  const start = performance.now()
  for (let read = 0; read < READS; read++) if (namespace.LibItem7 === expected) hits++
  const elapsed = performance.now() - start
  assert.equal(hits, READS)
  return (elapsed * 1e6) / READS
}

nanosecondsPerRead()
console.log(nanosecondsPerRead())
