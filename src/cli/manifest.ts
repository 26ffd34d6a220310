import { dirname, resolve } from 'node:path'
import type { LoaderLayout } from '../autoload/loader/roles.js'
import { walk } from '../autoload/tree/walk.js'
import { disk } from '../base/disk/file-system.js'
import { isTypeScript, SOURCE_EXTENSION } from '../base/extensions.js'
import { defaultOutputPath, updateGenerated } from '../generate/generated-file.js'
import { manifestModule } from '../generate/manifest/manifest.js'
import { manifestContents } from '../generate/manifest/manifest-contents.js'
import { type Command, FINDINGS, FINE, UsageError } from './command.js'
import { loadTarget } from './target/target.js'
import { note, plural, print, shownPath } from './terminal.js'

export const manifest: Command = {
  summary: 'Write the module that lets a bundler include the managed files',
  options: {
    out: { value: 'FILE', help: 'Where to write it. Default: <name>.manifest.gen.ts beside the setup module' },
    check: { help: 'Write nothing, and fail if the file is missing or out of date' },
    direct: { help: 'Leave out the loaders of the modules that TARGET imports' },
    json: { help: 'Write nothing, and print what the file would list' },
  },

  async run({ target, flags, values }) {
    // Resolved first, since the application may change the working directory.
    const chosen = values.out === undefined ? undefined : disk.realPath(resolve(values.out))
    if (chosen !== undefined && !SOURCE_EXTENSION.test(chosen)) {
      throw new UsageError('--out must name a module, such as src/app.manifest.gen.ts')
    }
    const { path, cores: all } = await loadTarget(target)
    const cores = flags.has('direct') ? all.filter(({ setupFiles }) => setupFiles.has(path)) : all
    const last = cores.at(-1)
    if (!last) throw new UsageError(`${path} itself sets up no loader\n  Leave out --direct`)
    // A module's own loader comes after those of the modules that it imports.
    const file = chosen ?? defaultOutputPath(last, `.manifest.gen.${usesTypeScript(last) ? 'ts' : 'js'}`)
    const contents = manifestContents(cores, dirname(file), [path])
    if (flags.has('json')) {
      print(JSON.stringify(contents, null, 2))
      return FINE
    }

    const state = updateGenerated(file, manifestModule(contents, file), flags.has('check'))
    const summary = `${shownPath(file)} (${plural(contents.files.length + contents.asyncFiles.length, 'file')})`
    if (flags.has('check') && state !== 'up to date') {
      note(`typewerk: ${shownPath(file)} is ${state}\n  Run typewerk manifest`)
      return FINDINGS
    }
    print(state === 'up to date' ? `${summary} is up to date` : `Wrote ${summary}`)
    return FINE
  },
}

function usesTypeScript(core: LoaderLayout): boolean {
  const [setupFile] = core.setupFiles
  return setupFile ? isTypeScript(setupFile) : [...walk(core.tree)].some(({ path }) => isTypeScript(path))
}
