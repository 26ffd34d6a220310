import { execFile } from 'node:child_process'
import { dirname, join, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import { codeOf } from '../../base/errors.js'
import { ancestorsOf, isWithin } from '../../base/paths.js'
import { manifestExpression } from '../manifest/manifest.js'
import type { ManifestContents } from '../manifest/manifest-contents.js'
import { callsMethod } from '../source/syntax.js'

export interface PluginOptions {
  /**
   * The module that calls `setup`, if another one makes the loader. Relative to the bundler's root.
   * Default: found from package.json, as on the command line.
   */
  target?: string
}

/** What a module that makes loaders gets in place of `typewerk`: the same, with a manifest given to each loader. */
export interface Wrapper {
  readonly code: string
  /** A file that is added to one of these changes the code. */
  readonly directories: string[]
}

const CLI = fileURLToPath(new URL('./cli.js', import.meta.url))
const MISUSE = 2

export async function wrapperFor(importer: string, root: string, options: PluginOptions): Promise<Wrapper> {
  const contents = await contentsFor(importer, root, options)
  const at = (key: string) => resolve(dirname(importer), key)
  const roots = contents.roots.map(({ path }) => at(path))
  const files = [...contents.files, ...contents.asyncFiles.map(({ file }) => file)]
  const above = files.flatMap((key) => [...ancestorsOf(dirname(at(key)))])
  const directories = [...new Set([...roots, ...above])].filter((path) => roots.some((top) => isWithin(path, top)))
  const code = `import { Loader as Plain } from 'typewerk'
export * from 'typewerk'
const manifest = ${manifestExpression(contents)}
const forPackage = (entry, options) => Plain.forPackage(entry, { manifest, ...options })
export const Loader = new Proxy(Plain, {
  construct: (_, [options], subclass) => Reflect.construct(Plain, [{ manifest, ...options }], subclass),
  get: (_, key) => (key === 'forPackage' ? forPackage : Plain[key]),
})
`
  return { code, directories }
}

/** A module that leaves `setup` to another gets the manifest of the whole application. */
async function contentsFor(importer: string, root: string, { target }: PluginOptions): Promise<ManifestContents> {
  const list = async (...args: string[]) => {
    const command = [CLI, 'manifest', '--json', `--out=${join(dirname(importer), 'bundle.gen.js')}`, ...args]
    // A process of its own, because finding the loaders runs the application's configuration.
    const env = { ...process.env, NODE_ENV: process.env.NODE_ENV ?? 'production' }
    const { stdout } = await promisify(execFile)(process.execPath, command, { cwd: root, env, maxBuffer: 2 ** 28 })
    return JSON.parse(stdout)
  }
  const ofApplication = () => (target === undefined ? list() : list('--', target))
  try {
    if (!callsMethod(importer, 'setup')) return await ofApplication()
    return await list('--direct', importer).catch((error) => {
      if (codeOf(error) !== MISUSE) throw error
      return ofApplication()
    })
  } catch (error) {
    const { stderr, message } = error as { stderr?: string; message: string }
    const remedy = codeOf(error) === MISUSE ? "\n  For the plugin, that is: typewerk({ target: 'src/app.ts' })" : ''
    throw new Error(`can't list the files of the loader in ${importer}\n${(stderr || message).trim()}${remedy}`)
  }
}
