import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import { nodeRequire } from '../../node/require.js'
import type { Emitter } from './job.js'

/** TypeScript 7, which answers from a process of its own. That process doesn't keep this one alive. */
export function emitterInChild(directory: string): Emitter {
  const file = createRequire(join(directory, 'package.json')).resolve('typescript/sync')
  const { API }: typeof import('typescript/sync') = nodeRequire(file)
  let running: InstanceType<typeof API<false>> | undefined

  const emit: Emitter = ({ file, texts, links, compilerOptions }) => {
    running ??= new API({ cwd: directory })
    const { options } = running.parseJsonConfigFileContent(
      { compilerOptions, files: [] },
      { configDirectory: directory },
    )
    const entries = links.map(({ importer, specifier, file }) => ({
      moduleName: specifier,
      containingDirectory: dirname(importer),
      result: { resolvedFileName: file },
    }))
    const unique = new Map(entries.map((entry) => [`${entry.containingDirectory}\0${entry.moduleName}`, entry]))
    const moduleResolutions = { fallback: 'unresolved' as const, entries: [...unique.values()] }
    const moduleResolver = running.createModuleResolver(options, { moduleResolutions })
    const snapshot = running.createSnapshot({
      fileSystem: { kind: 'layer', files: Object.fromEntries(texts) },
      createPrograms: [{ rootFiles: [...texts.keys()], compilerOptions: options, options: { moduleResolver } }],
    })
    const [program] = snapshot.operation.createdPrograms
    const [error] = program.getSyntacticDiagnostics(file)
    const outputs = new Map([...program.getJavaScriptEmit([file]).outputFiles].map(([path, { text }]) => [path, text]))
    snapshot.dispose()
    moduleResolver.dispose()
    return { outputs, syntaxError: error && { offset: error.pos, reason: error.text } }
  }

  return (job) => {
    try {
      return emit(job)
    } catch {
      // A Ctrl-C that the application survives still ends TypeScript's process. So we start it again and try once more.
      running = undefined
      return emit(job)
    }
  }
}
