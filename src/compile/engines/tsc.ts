import { dirname, join } from 'node:path'
import { TypewerkError } from '../../base/errors.js'
import { languagePath } from '../../base/extensions.js'
import { syntaxErrorAtOffset } from '../../base/text/code-frame.js'
import { globalsFor } from '../declarations/globals.js'
import type { Inquiry } from '../declarations/inquiry.js'
import type { Options } from '../options.js'
import type { InstalledTypeScript } from '../project/typescript.js'
import { tooDeep } from '../syntax/depth.js'
import type { Mapped } from '../syntax/edits.js'
import type { Emitted, Emitter, Job } from './job.js'
import { emitterInProcess } from './typescript-5.js'
import { emitterInChild } from './typescript-7.js'

const emitters = new Map<string, Emitter>()

interface Context {
  readonly typescript: InstalledTypeScript
  readonly inquiry: Inquiry
  /** The file's text before anything was erased, for errors. */
  readonly source: string
  /** Whether TypeScript must know what an array is, as it must for decorator metadata. */
  readonly needsLibrary: boolean
}

/** Compiles with the project's TypeScript. It sees only the files that `inquiry` has found, and checks no types. */
export function compileWithTsc(
  file: string,
  text: string,
  options: Options,
  { typescript, inquiry, source, needsLibrary }: Context,
): Mapped {
  const name = languagePath(file)
  const library = needsLibrary ? globalsFor(file)?.basicLibrary : undefined
  const { outputs, syntaxError } = emit(typescript, {
    file: name,
    texts: new Map([[name, text], ...(library ?? []), ...inquiry.files]),
    links: [...inquiry.links.values()].map((link) => (link.importer === file ? { ...link, importer: name } : link)),
    compilerOptions: {
      ...options,
      noLib: true,
      lib: undefined,
      typeRoots: undefined,
      types: [],
      noResolve: true,
      noCheck: true,
      allowJs: true,
      sourceMap: true,
      // Nothing is written there. It keeps the output of a JavaScript file from having that file's own name.
      outDir: join(dirname(name), 'out'),
    },
  })
  if (syntaxError) throw syntaxErrorAtOffset(file, source, syntaxError.offset, syntaxError.reason)
  const [mapPath, map] = [...outputs].find(([path]) => path.endsWith('.map')) ?? []
  const code = outputs.get(mapPath?.slice(0, -'.map'.length) ?? '')
  if (code === undefined || map === undefined) throw failure(file, typescript, 'it gave no output')
  return { code, mappings: JSON.parse(map).mappings }
}

function emit(typescript: InstalledTypeScript, job: Job): Emitted {
  const { directory, version } = typescript
  try {
    const isNative = Number.parseInt(version, 10) >= 7
    const emitter = emitters.get(directory) ?? (isNative ? emitterInChild : emitterInProcess)(directory)
    emitters.set(directory, emitter)
    return emitter(job)
  } catch (cause) {
    throw cause instanceof RangeError ? tooDeep(job.file, cause) : failure(job.file, typescript, String(cause), cause)
  }
}

function failure(file: string, { directory, version }: InstalledTypeScript, reason: string, cause?: unknown) {
  return new TypewerkError(
    'TYPEWERK_TYPESCRIPT',
    `TypeScript ${version} in ${directory} can't compile ${file}: ${reason}\n  See whether tsc can, or install TypeScript again`,
    { cause },
  )
}
