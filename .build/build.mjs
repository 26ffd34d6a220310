// Writes dist/. The source is bundled because Node spends longer on sixty small modules than on the loader's work.
import { createHash } from 'node:crypto'
import { chmodSync, cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { isAbsolute, resolve } from 'node:path'
import { parseSync, Visitor } from 'oxc-parser'
import { build } from 'rolldown'
import { minifySync } from 'rolldown/utils'
import { writeDeclarations } from './declarations.mjs'
import { hashOfSource, writeStamp } from './stamp.mjs'

/** The loader tells by this name that no bundler has taken it in. See src/autoload/manifest/inlined.ts. */
const RUNTIME_FILE = 'typewerk-runtime.js'

/** Part of every key in the compile cache, so that no release ever reads what another one compiled. */
function compilerFingerprint() {
  const hash = createHash('sha256').update(JSON.stringify(JSON.parse(readFileSync('package.json')).dependencies))
  const files = readdirSync('src/compile', { recursive: true }).filter((name) => name.endsWith('.ts'))
  for (const name of files.sort()) hash.update(readFileSync(`src/compile/${name}`))
  return hash.digest('hex')
}

/** Users print the names of classes. */
const KEPT = { function: false, class: true }
/** One character beyond Latin-1 makes V8 hold and scan the whole file at two bytes a character. */
const MINIFY = { compress: { keepNames: KEPT }, mangle: { keepNames: KEPT }, codegen: { asciiOnly: true } }

/**
 * Above an uncaught error Node prints the line that threw it, unless that line has these words. A minified line would
 * fill the screen. So the line breaks in templates are escaped, and the one line that is left gets the words.
 */
function withoutErrorLine(file, code) {
  const templates = []
  new Visitor({ TemplateElement: (node) => templates.push(node) }).visit(parseSync(file, code).program)
  const escaped = templates
    .sort((a, b) => a.start - b.start)
    .reduceRight(
      (text, { start, end }) => text.slice(0, start) + text.slice(start, end).replaceAll('\n', '\\n') + text.slice(end),
      code,
    )
  return `/* node-do-not-add-exception-line */${escaped}`
}

/** Node scans every byte of a file that it loads, so the files that a boot waits for are minified. */
const minifying = (files, notice = '') => ({
  name: 'minify',
  generateBundle(_options, chunks) {
    for (const file of files)
      chunks[file].code =
        withoutErrorLine(file, minifySync(file, chunks[file].code, { ...MINIFY, module: true }).code) + notice
  },
})

/** webpack warns of an `import()` of a variable, and the minifier drops the comment that tells it to leave one alone. */
const markingImports = (file) => ({
  name: 'mark-imports',
  generateBundle(_options, chunks) {
    chunks[file].code = parseSync(file, chunks[file].code).module.dynamicImports.reduceRight(
      (code, { moduleRequest: { start } }) =>
        `${code.slice(0, start)}/* webpackIgnore: true */ /* @vite-ignore */${code.slice(start)}`,
      chunks[file].code,
    )
  },
})

function bundle(input, { inlined = [], define, ...output }) {
  return build({
    input,
    platform: 'node',
    external: (id) =>
      id === './typewerk-tooling.js' || (!id.startsWith('.') && !isAbsolute(id) && !inlined.includes(id)),
    transform: {
      target: 'node20.19',
      define: { COMPILER_FINGERPRINT: JSON.stringify(compilerFingerprint()), ...define },
    },
    experimental: { attachDebugInfo: 'none' },
    // A `require` stays one: an ES module has none at run time, but a user's bundler follows it.
    output: { dir: 'dist', polyfillRequire: false, comments: { jsdoc: false }, ...output },
  })
}

const sourceHash = hashOfSource()
rmSync('dist', { recursive: true, force: true })
writeDeclarations(['index', 'esbuild', 'vite'])

const FOR_TRACERS = `// Never true. It shows a file tracer what the runtime may load.
if (!process.version) import('./typewerk-tooling.js')`

/** A chunk takes all that its entry leads to, unless one with a higher priority has it. */
const chunkOf = (name, entry, priority) => ({ name, test: (id) => id === resolve(`src/entries/${entry}.ts`), priority })
await bundle(
  {
    index: 'src/entries/node.ts',
    'typewerk-tooling': 'src/entries/tooling.ts',
    whole: 'src/entries/whole.ts',
    cli: 'src/entries/cli.ts',
    blank: 'src/entries/blank.ts',
    register: 'src/entries/register.ts',
    supervised: 'src/entries/supervised.ts',
    spare: 'src/entries/spare.ts',
  },
  {
    codeSplitting: { groups: [chunkOf('runtime', 'index', 2), chunkOf('tools', 'tooling', 1)] },
    chunkFileNames: 'typewerk-[name].js',
    plugins: [minifying(['index.js', RUNTIME_FILE, 'typewerk-tools.js'])],
    footer: ({ fileName }) => (fileName === 'index.js' ? FOR_TRACERS : ''),
  },
)
chmodSync('dist/cli.js', 0o755)

// Each plugin stands alone. Sharing code with the runtime would split that into more files.
await bundle({ esbuild: 'src/entries/esbuild.ts' }, {})
await bundle({ vite: 'src/entries/vite.ts' }, {})
await bundle({ 'vitest-setup': 'src/testing/setup.ts' }, {})

// What `typewerk build` copies into a package. It has no dependency, and nothing that a user's bundler could trip on.
const CREDIT =
  '\n/*! Typewerk, under the MIT licence. Includes change-case, copyright Blake Embrey, and picomatch, copyright Jon Schlinkert, under the same terms. */\n'
for (const [format, extension] of Object.entries({ esm: 'mjs', cjs: 'cjs' })) {
  await bundle('src/entries/copy.ts', {
    entryFileNames: `copy.${extension}`,
    format,
    esModule: true,
    inlined: ['change-case', 'picomatch'],
    define: { 'import.meta': '{}' },
    // A bundle in ES form has no `require` for built-in modules.
    intro: format === 'cjs' ? 'var require = process.getBuiltinModule' : '',
    plugins: [minifying([`copy.${extension}`], CREDIT), markingImports(`copy.${extension}`)],
  })
}

// Node's own `require` takes the ES build. This one is for module systems that cannot, such as Jest's, so it
// carries change-case, which is published as an ES module only.
await bundle('src/entries/whole.ts', {
  dir: 'dist/cjs',
  entryFileNames: RUNTIME_FILE,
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
await bundle('src/entries/hook-thread.ts', {
  dir: 'dist/cjs',
  entryFileNames: 'typewerk-hook-thread.js',
  format: 'cjs',
  // Typewerk knows its own files by the directory of this URL.
  intro: "const OWN_URL = require('node:url').pathToFileURL(__dirname + '/../index.js').href",
  define: { 'import.meta.url': 'OWN_URL', 'import.meta': '{}' },
  minify: MINIFY,
})
cpSync('.build/cjs', 'dist/cjs', { recursive: true })
for (const directory of ['dist', 'dist/cjs']) writeFileSync(`${directory}/register.d.ts`, 'export {}\n')
writeStamp(sourceHash)
