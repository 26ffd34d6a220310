import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'

const FILES = 300
const require = createRequire(import.meta.url)
const source = readFileSync('app/controllers/area0/controllers-item0.ts', 'utf8')
const swcOptions = {
  sourceMaps: true,
  swcrc: false,
  jsc: { target: 'es2022', parser: { syntax: 'typescript' } },
  module: { type: 'commonjs' },
}
const compile = {
  swc: () => require('@swc/core').transformSync(source, swcOptions).code,
  esbuild: () => require('esbuild').transformSync(source, { loader: 'ts', format: 'cjs', sourcemap: true }).code,
}[process.argv[2]]

const start = performance.now()
assert.match(compile(), /class ControllersItem0/)
const first = performance.now() - start
for (let file = 0; file < FILES; file++) compile()
console.log(JSON.stringify({ first, each: ((performance.now() - start - first) * 1000) / FILES }))
