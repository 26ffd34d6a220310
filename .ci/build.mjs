// Writes dist/. The source is bundled because Node spends longer on sixty small modules than on the loader's work.
import { execFileSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { posix } from 'node:path'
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
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', ...emitDeclarations, '--outDir', 'dist/all'], {
  stdio: 'inherit',
})

// Only the declarations that an export leads to are published, once for each module format.
const plugins = ['esbuild', 'vite']
const declarations = new Set(['index.d.ts', ...plugins.map((name) => `adapters/bundlers/${name}.d.ts`)])
for (const name of declarations) {
  for (const [, path] of readFileSync(`dist/all/${name}`, 'utf8').matchAll(
    /(?:from |import\(?) ?['"](\.[^'"]+)\.js['"]/g,
  ))
    declarations.add(posix.join(name, '..', `${path}.d.ts`))
  for (const outDir of ['dist', 'dist/cjs']) cpSync(`dist/all/${name}`, `${outDir}/${name}`)
}
rmSync('dist/all', { recursive: true })

await build({
  ...shared,
  entryPoints: { ...shared.entryPoints, commands: 'src/cli/main.ts' },
  format: 'esm',
  splitting: true,
  packages: 'external',
  outdir: 'dist',
})

// An old Node can't even link the commands, so the loader's check of the version has to run first.
const launcher = "#!/usr/bin/env node\nimport './index.js'\nimport('./commands.js')\n"
writeFileSync('dist/cli.js', launcher, { mode: 0o755 })

// Each adapter stands alone. Sharing code with the loader would split what `import 'typewerk'` loads into more files.
const adapters = {
  esbuild: 'src/adapters/bundlers/esbuild.ts',
  vite: 'src/adapters/bundlers/vite.ts',
  'vitest-setup': 'src/adapters/vitest/setup.ts',
}
await build({ ...shared, entryPoints: adapters, format: 'esm', packages: 'external', outdir: 'dist' })

// Node's own `require` takes the ES build. This one is for module systems that cannot, such as Jest's, so it
// carries change-case, which is published as an ES module only.
await build({
  ...shared,
  format: 'cjs',
  outdir: 'dist/cjs',
  plugins: [
    {
      name: 'inline change-case',
      setup: ({ onLoad }) =>
        onLoad({ filter: /on-demand\.ts$/ }, ({ path }) => ({
          loader: 'ts',
          contents: readFileSync(path, 'utf8').replace("requireIfBundled('change-case')", "require('change-case')"),
        })),
    },
  ],
  define: { ...shared.define, 'import.meta.url': '__filename', 'import.meta.resolve': 'require.resolve' },
  footer: { js: '/*! Includes change-case, copyright Blake Embrey, under the same MIT terms as this package. */' },
})
writeFileSync('dist/cjs/package.json', '{ "type": "commonjs" }\n')
for (const name of plugins) {
  const marker = "Object.defineProperty(exports, '__esModule', { value: true })"
  writeFileSync(`dist/cjs/${name}.js`, `${marker}\nexports.default = require('../${name}.js').default\n`)
}

// Done last, because esbuild would turn a `require` into a call that no other bundler recognizes.
for (const name of readdirSync('dist', { recursive: true }).filter((name) => name.endsWith('.js'))) {
  const code = readFileSync(`dist/${name}`, 'utf8')
  writeFileSync(`dist/${name}`, code.replaceAll('requireIfBundled(', 'require('))
}
