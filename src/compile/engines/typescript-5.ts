import { dirname, extname } from 'node:path'
import type TypeScript from 'typescript5'
import { toPosix } from '../../base/paths.js'
import { nodeRequire } from '../../node/require.js'
import type { Emitter } from './job.js'

/** How many parsed files are kept for the next compile: enough for the declarations that an application's files share. */
const FILES_KEPT = 200

/** TypeScript 5 and 6, which run in the process. */
export function emitterInProcess(directory: string): Emitter {
  const ts: typeof TypeScript = nodeRequire(directory)
  const parsed = new Map<string, TypeScript.SourceFile>()

  return ({ file, texts: given, links, compilerOptions }) => {
    const { options } = ts.convertCompilerOptionsFromJson(compilerOptions, dirname(file))
    const texts = new Map([...given].map(([path, text]) => [toPosix(path), text]))
    const outputs = new Map<string, string>()
    const host: TypeScript.CompilerHost = {
      ...ts.createCompilerHost(options),
      getSourceFile(path, settings) {
        const key = `${path}\0${JSON.stringify([settings, options], withoutCaches)}`
        const known = parsed.get(key)
        const text = texts.get(path) ?? known?.text ?? ts.sys.readFile(path)
        if (text === undefined) return undefined
        const source = known?.text === text ? known : ts.createSourceFile(path, text, settings)
        parsed.delete(key)
        if (path !== toPosix(file)) parsed.set(key, source)
        if (parsed.size > FILES_KEPT) parsed.delete(parsed.keys().next().value as string)
        return source
      },
      resolveModuleNameLiterals: (literals, from) =>
        literals.map(({ text }) => {
          const link = links.find(({ importer, specifier }) => specifier === text && toPosix(importer) === from)
          return { resolvedModule: link && { resolvedFileName: toPosix(link.file), extension: extname(link.file) } }
        }),
      writeFile: (path, text) => void outputs.set(path, text),
    }
    const program = ts.createProgram([...texts.keys()], options, host)
    const source = program.getSourceFile(toPosix(file))
    const [error] = program.getSyntacticDiagnostics(source)
    if (!error) program.emit(source)
    const syntaxError = error && {
      offset: error.start,
      reason: ts.flattenDiagnosticMessageText(error.messageText, ' '),
    }
    return { outputs, syntaxError }
  }
}

function withoutCaches(key: string, value: unknown): unknown {
  return key.startsWith('packageJson') ? undefined : value
}
