import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { runOk } from '../support/process.js'
import { writeFiles, writeTree } from '../support/tree.js'

const plugins = (bundler, plugin) =>
  plugin ? `[(await import('typewerk/${bundler}')).default(${JSON.stringify(plugin)})]` : '[]'

/** esbuild needs this for CommonJS packages that require a built-in module. */
const REQUIRE = `import { createRequire as __create } from 'node:module'; const require = __create(import.meta.url)`

const SCRIPTS = {
  esbuild: ({ entry, plugin, format = 'esm', external = [], withRequire }) => `
    await (await import('esbuild')).build({
      entryPoints: ['${entry}'], outfile: 'out/main.${format === 'esm' ? 'mjs' : 'cjs'}', format: '${format}',
      bundle: true, minify: true, platform: 'node', external: ${JSON.stringify(external)},
      banner: { js: ${JSON.stringify(withRequire ? REQUIRE : '')} },
      plugins: ${plugins('esbuild', plugin)},
    })`,
  vite: ({ entry, plugin, external = [] }) => `
    await (await import('vite')).build({
      logLevel: 'warn', ssr: { noExternal: true, external: ${JSON.stringify(external)} },
      build: { ssr: '${entry}', outDir: 'out', minify: true, rollupOptions: { output: { entryFileNames: 'main.mjs', chunkFileNames: 'chunks/[name]-[hash].mjs' } } },
      plugins: ${plugins('vite', plugin)},
    })`,
}

export const BUNDLERS = Object.keys(SCRIPTS)

/** Bundles a project, minified. Gives a directory elsewhere that holds the bundle alone: no source, no package. */
export async function bundle(t, dir, bundler, options) {
  writeFiles(dir, { 'build.mjs': SCRIPTS[bundler]({ entry: 'src/main.ts', ...options }) })
  await runOk(process.execPath, ['build.mjs'], { cwd: dir })
  const deployed = writeTree(t)
  cpSync(join(dir, 'out'), deployed, { recursive: true })
  return deployed
}
