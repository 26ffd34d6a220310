// Writes dist/. The source is bundled because Node spends longer on sixty small modules than on the loader's work.
import { execFileSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { build } from 'esbuild'

// Part of every key in the compile cache, so that no release ever reads what another one compiled.
const fingerprint = createHash('sha256').update(
  JSON.parse(readFileSync('package.json', 'utf8')).dependencies['@swc/core'],
)
for (const name of readdirSync('src/modules/compiler').sort())
  fingerprint.update(readFileSync(`src/modules/compiler/${name}`))

const shared = {
  entryPoints: { index: 'src/index.ts' },
  bundle: true,
  platform: 'node',
  target: 'node20.19',
  define: { COMPILER_FINGERPRINT: JSON.stringify(fingerprint.digest('hex')) },
}

rmSync('dist', { recursive: true, force: true })
const emitDeclarations = ['--noEmit', 'false', '--noCheck', '--declaration', '--emitDeclarationOnly']
for (const outDir of ['dist', 'dist/cjs']) {
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', ...emitDeclarations, '--outDir', outDir], {
    stdio: 'inherit',
  })
}

const cli = existsSync('src/cli/main.ts') ? { cli: 'src/cli/main.ts' } : {}
await build({
  ...shared,
  entryPoints: { ...shared.entryPoints, ...cli },
  format: 'esm',
  splitting: true,
  packages: 'external',
  outdir: 'dist',
})

// Node's own `require` takes the ES build. This one is for module systems that cannot, such as Jest's, so it
// carries change-case, which is published as an ES module only.
await build({
  ...shared,
  format: 'cjs',
  outdir: 'dist/cjs',
  define: { ...shared.define, 'import.meta.url': '__filename' },
  footer: { js: '/*! Includes change-case, copyright Blake Embrey, under the same MIT terms as this package. */' },
})
writeFileSync('dist/cjs/package.json', '{ "type": "commonjs" }\n')
