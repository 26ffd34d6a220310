import assert from 'node:assert/strict'
import { readFileSync, writeFileSync } from 'node:fs'

const FILE = 'app/controllers/area0/controllers-item0.ts'
const WARM_UP = 2
const [tool, rounds] = process.argv.slice(2)

async function viaTypewerk() {
  const loader = new (await import('typewerk')).Loader().pushDir('app').enableReloading()
  const App = loader.setup()
  return () => {
    loader.reload()
    loader.eagerLoad()
    return App.Controllers.Area0.ControllersItem0.version()
  }
}

async function viaTsx() {
  const { tsImport } = await import('tsx/esm/api')
  return async () => (await tsImport('./all.ts', import.meta.url)).ControllersItem0.version()
}

const load = await (tool === 'tsx' ? viaTsx() : viaTypewerk())
const original = readFileSync(FILE, 'utf8')
let edits = 0

async function heapAfter(count) {
  for (let round = 0; round < count; round++) {
    writeFileSync(FILE, original.replace('/* edit here */ 1', `/* edit here */ ${++edits}`))
    assert.equal(await load(), 39 + edits)
  }
  await new Promise(setImmediate)
  gc()
  gc()
  return process.memoryUsage().heapUsed / 2 ** 20
}

const before = await heapAfter(WARM_UP)
const half = Math.ceil(rounds / 2)
const midway = await heapAfter(half)
const after = await heapAfter(rounds - half)
console.log(JSON.stringify({ all: after - before, secondHalf: after - midway }))
writeFileSync(FILE, original)
