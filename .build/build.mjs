// Writes dist/. The source is bundled because Node spends longer on sixty small modules than on the loader's work.
import { createHash } from 'node:crypto'
import { chmodSync, cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { isAbsolute, resolve } from 'node:path'
import { build } from 'rolldown'
import { minifySync } from 'rolldown/utils'
import { writeDeclarations } from './declarations.mjs'

/** The loader tells by this name that no bundler has taken it in. */
const CORE_FILE = 'typewerk-core.js'

/** Part of every key in the compile cache, so that no release ever reads what another one compiled. */
function compilerFingerprint() {
  const hash = createHash('sha256').update(JSON.stringify(JSON.parse(readFileSync('package.json')).dependencies))
  const files = readdirSync('src/compile', { recursive: true }).filter((name) => name.endsWith('.ts'))
  for (const name of files.sort()) hash.update(readFileSync(`src/compile/${name}`))
  return hash.digest('hex')
}

const constants = {
  COMPILER_FINGERPRINT: JSON.stringify(compilerFingerprint()),
  CORE_FILE: JSON.stringify(CORE_FILE),
  IS_COPY: 'false',
  IS_SMALL_COPY: 'false',
}

/** Users print the names of classes. */
const KEPT = { function: false, class: true }
const MINIFY = { compress: { keepNames: KEPT }, mangle: { keepNames: KEPT } }

/** Every boot parses the core and its entry. The other files are left readable. */
const minifying = (file, notice = '') => ({
  name: 'minify',
  generateBundle(_options, chunks) {
    chunks[file].code = minifySync(file, chunks[file].code, { ...MINIFY, module: true }).code + notice
  },
})

function creditFor(flavour) {
  const others = `change-case, copyright Blake Embrey${flavour === 'whole' ? ', and picomatch, copyright Jon Schlinkert' : ''}`
  return `\n/*! Typewerk, under the MIT licence. Includes ${others}, under the same terms. */\n`
}

function bundle(input, { inlined = [], define, alias, ...output }) {
  return build({
    input,
    platform: 'node',
    resolve: { alias },
    external: (id) => id.startsWith('./part-') || (!id.startsWith('.') && !isAbsolute(id) && !inlined.includes(id)),
    transform: { target: 'node20.19', define: { ...constants, ...define } },
    experimental: { attachDebugInfo: 'none' },
    // A `require` stays one: an ES module has none at run time, but a user's bundler follows it.
    output: { dir: 'dist', polyfillRequire: false, comments: { jsdoc: false }, ...output },
  })
}

rmSync('dist', { recursive: true, force: true })
writeDeclarations(['index', 'esbuild', 'vite'])

const PARTS = ['files', 'manifests', 'methods', 'runner', 'serving', 'watching']

const FOR_TRACERS = `// Never true. It shows a file tracer what the core may load.
if (!process.version) Promise.all([${PARTS.map((name) => `import('./part-${name}.js')`).join(', ')}])`

/** A chunk takes all that its file leads to, unless an earlier one has it. */
const chunkOf = (name, index, all) => ({
  name: name === 'index' ? 'core' : name,
  test: (id) => id === resolve(name === 'index' ? 'src/entries/index.ts' : `src/entries/parts/${name}.ts`),
  priority: all.length - index,
})
await bundle(
  {
    index: 'src/entries/node.ts',
    whole: 'src/entries/whole.ts',
    cli: 'src/entries/cli.ts',
    register: 'src/entries/register.ts',
    supervised: 'src/entries/supervised.ts',
    ...Object.fromEntries(PARTS.map((name) => [`part-${name}`, `src/entries/parts/${name}.ts`])),
  },
  {
    codeSplitting: { groups: ['index', ...PARTS].map(chunkOf) },
    chunkFileNames: 'typewerk-[name].js',
    plugins: [minifying(CORE_FILE), minifying('index.js')],
    footer: ({ fileName }) => (fileName === 'index.js' ? FOR_TRACERS : ''),
  },
)
chmodSync('dist/cli.js', 0o755)

// Each adapter stands alone. Sharing code with the loader would split what `import 'typewerk'` loads into more files.
await bundle({ esbuild: 'src/entries/esbuild.ts' }, {})
await bundle({ vite: 'src/entries/vite.ts' }, {})
await bundle({ 'vitest-setup': 'src/testing/setup.ts' }, {})

// What `typewerk build` copies into a package. It has no dependency, and nothing that a user's bundler could trip on.
for (const flavour of ['loader', 'whole']) {
  for (const [format, extension] of Object.entries({ esm: 'mjs', cjs: 'cjs' })) {
    const name = `copy-${flavour}.${extension}`
    await bundle(`src/entries/copies/${flavour}.ts`, {
      entryFileNames: name,
      format,
      esModule: true,
      inlined: ['change-case', 'picomatch'],
      define: { IS_COPY: 'true', IS_SMALL_COPY: String(flavour === 'loader'), 'import.meta': '{}' },

      // A bundle in ES form has no `require` for built-in modules.
      intro: format === 'cjs' ? 'var require = process.getBuiltinModule' : '',
      plugins: [minifying(name, creditFor(flavour))],
    })
  }
}

// Node's own `require` takes the ES build. This one is for module systems that cannot, such as Jest's, so it
// carries change-case, which is published as an ES module only.
await bundle('src/entries/whole.ts', {
  dir: 'dist/cjs',
  entryFileNames: CORE_FILE,
  format: 'cjs',
  esModule: true,
  inlined: ['change-case'],
  define: {
    'import.meta.url': '__filename',
    'import.meta.resolve': 'require.resolve',
    'import.meta': '{}',
  },
  footer: '/*! Includes change-case, copyright Blake Embrey, under the same MIT terms as this package. */',
})
cpSync('.build/cjs', 'dist/cjs', { recursive: true })
for (const directory of ['dist', 'dist/cjs']) writeFileSync(`${directory}/register.d.ts`, 'export {}\n')
