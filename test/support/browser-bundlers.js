// Each bundler as a web project would run it, with no plugin of ours. Each gives the text of one script.
import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { toolPath } from './tools.js'

async function requireBeside(tool, name = tool) {
  return createRequire(await toolPath(tool))(name)
}

export const BROWSER_BUNDLERS = {
  async Rollup(dir, entry) {
    const { rollup } = await requireBeside('rollup')
    const { nodeResolve } = await requireBeside('rollup', '@rollup/plugin-node-resolve')
    const plugins = [nodeResolve({ browser: true, rootDir: dir })]
    const onwarn = ({ code, message }) => assert.equal(code, 'CIRCULAR_DEPENDENCY', message)
    const bundle = await rollup({ input: join(dir, entry), plugins, onwarn })
    return (await bundle.generate({ format: 'iife' })).output[0].code
  },

  async Vite(dir, entry) {
    const { build } = await import('vite')
    const rollupOptions = { input: join(dir, entry), output: { format: 'iife' } }
    const options = { write: false, minify: true, modulePreload: false, rollupOptions }
    return (await build({ root: dir, configFile: false, logLevel: 'warn', build: options })).output[0].code
  },

  async webpack(dir, entry) {
    const output = { path: join(dir, 'webpack'), filename: entry }
    const webpack = promisify(await requireBeside('webpack'))
    const stats = await webpack({ mode: 'production', context: dir, entry: `./${entry}`, output })
    assert.ok(!stats.hasErrors() && !stats.hasWarnings(), stats.toString())
    return readFileSync(join(output.path, entry), 'utf8')
  },

  async esbuild(dir, entry) {
    const { build } = await import('esbuild')
    const options = { absWorkingDir: dir, entryPoints: [entry], bundle: true, write: false, logLevel: 'silent' }
    const { outputFiles, warnings } = await build(options)
    assert.deepEqual(warnings, [])
    return outputFiles[0].text
  },
}
