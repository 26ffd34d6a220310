// The hooks by which Node imports source. They are written for both of Node's chains: `next` gives its answer at once
// under `module.registerHooks`, and as a promise in the thread of `module.register`.
import { isAbsolute } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { decodeText, readText } from '../../base/disk/read-text.js'
import { needsCompiler } from '../../base/extensions.js'
import { isInNodeModules } from '../../base/paths.js'
import { parseJson } from '../../base/text/json.js'
import { compiledForNode } from '../../compile/cached.js'
import { bodyOf, SUPPORT } from '../../compile/compiled.js'
import { warnOfBuildPlugins } from '../../compile/project/build-plugins.js'
import {
  isPath,
  missingTargetIn,
  type Resolution,
  resolveInProject,
  sourceOfAnswer,
} from '../../compile/project/resolve.js'
import { HIDDEN, isVirtual } from '../../node/bridge.js'
import { sourceExporting } from '../../node/facade.js'
import { USES_NODES_MOCKS } from '../../node/hook-thread.js'
import type { Answer, Loaded, LoadHook, Resolved, ResolveHook } from '../../node/import-hook.js'
import { namesInCommonJs, namesInJson } from '../common-js-exports.js'
import { warnIfBuildOutput } from '../program/build-output.js'
import { program } from '../program.js'
import { followsNodeRules } from '../strictness.js'
import { claim, isCompiledForNode, isInScope } from './scope.js'

export const resolve: ResolveHook = (specifier, context, next, isLast) => {
  // `require` has no attributes. It comes to require.ts through `next`.
  if (context.importAttributes === undefined) return next(specifier, context)
  const importer = fileAt(context.parentURL)
  const ask = (found?: Resolution) => next(found ? urlOf(found) : specifier, context)
  const askInstead = (error: unknown, found: Resolution | undefined) => {
    if (!found) throw error
    return ask(found)
  }
  // A read from the namespace imports its file by URL, from a virtual module.
  if (
    isLast &&
    importer &&
    isVirtual(importer) &&
    specifier.startsWith('file:') &&
    specifier.endsWith('.ts') &&
    isInScope(fileURLToPath(specifier))
  )
    return { url: specifier, shortCircuit: true }
  if (importer === undefined || !isInScope(importer))
    return after(
      ask,
      (resolved) => resolved,
      (error) => askInstead(error, resolveWholePath(specifier)),
    )

  const finish = (resolved: Resolved): Resolved => {
    const isJson = resolved.format === 'json' && !context.importAttributes?.type
    if (!program.isRegistered) claim(fileAt(resolved.url) ?? process.execPath)
    return isJson && mayGuess(specifier, importer) ? { ...resolved, format: 'module' } : resolved
  }
  const own = resolveInProject(specifier, importer)
  // A hook can't tell `mock.module` from `import()`, and a mock may name its file as a static import does.
  const found = own?.guessed && !USES_NODES_MOCKS && !mayGuess(specifier, importer) ? undefined : own
  if (found && isLast && needsCompiler(found.id) && !context.importAttributes?.type) {
    claim(found.id)
    return { url: urlOf(found), shortCircuit: true }
  }
  if (own || isPath(specifier)) return after(() => ask(found), finish)

  const askForPackage = () =>
    after(
      ask,
      (resolved) => {
        const answer = fileAt(resolved.url)
        const source = answer && !isInNodeModules(answer) ? sourceOfAnswer(answer, specifier, importer) : undefined
        return source && source.id !== answer ? ask(source) : resolved
      },
      (error) =>
        askInstead(error, sourceOfAnswer(missingTargetIn(error, specifier, importer, 'module'), specifier, importer)),
    )
  return after(askForPackage, finish)
}

/** A package, or Node for the entry, may name a file by the whole path that it has after tsc. */
export function resolveWholePath(specifier: string): Resolution | undefined {
  const isWhole = isAbsolute(specifier) || specifier.startsWith('file:')
  const found = isWhole && program.isRegistered ? resolveInProject(specifier, process.execPath) : undefined
  return found && !isInNodeModules(found.id) ? found : undefined
}

/** Whether an import may leave out the extension or the attribute. An `import()` that is written for Node may not. */
function mayGuess(specifier: string, importer: string): boolean {
  return !followsNodeRules(importer) || compiledForNode(importer).requests.some((each) => each.specifier === specifier)
}

export const load: LoadHook = (url, context, next, isLast) => {
  const file = context.importAttributes?.type ? undefined : fileAt(url)
  if (file === undefined) return next(url, context)
  // `resolve` marks JSON that is imported without its attribute in this way.
  if (context.format === 'module' && file.endsWith('.json'))
    return importOfRequired('importJson', file, namesInJson(parseJson(file, readText(file))))
  warnIfBuildOutput(file)
  warnOfBuildPlugins(file)
  if (!isCompiledForNode(file) || (!needsCompiler(file) && compiledForNode(file).code === '')) return next(url, context)

  const give = (text: string): Loaded => {
    const { format, code } = compiledForNode(file, text)
    if (format === 'module' || !context.importAttributes) return { format, source: code || text, shortCircuit: true }
    return importOfRequired(
      'importCommonJs',
      file,
      namesInCommonJs(file, (each) => bodyOf(compiledForNode(each))),
    )
  }
  if (isLast) return give(readText(file))
  // Hooks that were registered before ours are asked for the source. With this format, Node leaves the types in.
  return after(
    () => next(url, { ...context, format: 'module' }),
    (loaded) => {
      const text = textOf(file, loaded.source)
      // One of them may give an ES module in place of a CommonJS file, as a mock does.
      const isReplaced =
        context.importAttributes && text !== readText(file) && compiledForNode(file).format === 'commonjs'
      return isReplaced ? loaded : give(text)
    },
  )
}

function textOf(file: string, source: Loaded['source']): string {
  if (source === null || source === undefined) return readText(file)
  if (typeof source !== 'string')
    return decodeText(file, Buffer.isBuffer(source) ? source : Buffer.from(source as ArrayBuffer))
  // For `require`, Node has read the file as UTF-8, which it may not be.
  return source.startsWith('\ufeff') || source.includes('\ufffd') ? readText(file) : source
}

/**
 * An ES module that requires a CommonJS file. Node could import the compiled file itself, but it would miss the names
 * that come from other TypeScript, and under the thread's hooks the file would get a `require` that has no cache.
 */
function importOfRequired(method: 'importJson' | 'importCommonJs', file: string, names: readonly string[]): Loaded {
  const values = `${SUPPORT}.${method}(${JSON.stringify(file)}, ${JSON.stringify(names)})`
  return { format: 'module', source: sourceExporting(names, values) + HIDDEN, shortCircuit: true }
}

/** Both are asked for each import, and converting is slow. */
const urls = new Map<string, string>()
const files = new Map<string, string>()

function urlOf({ id, query = '' }: Resolution): string {
  // Most paths have nothing to escape.
  const url = urls.get(id) ?? (/^\/[\w/.@-]*$/.test(id) ? `file://${id}` : pathToFileURL(id).href)
  urls.set(id, url)
  files.set(url, id)
  return url + query
}

function fileAt(url: string | undefined): string | undefined {
  return url?.startsWith('file:') ? (files.get(url) ?? fileURLToPath(url)) : undefined
}

/** As `Promise#then`, but at once if `ask` gives no promise. */
function after<T>(
  ask: () => Answer<T>,
  take: (answer: T) => Answer<T>,
  recover?: (error: unknown) => Answer<T>,
): Answer<T> {
  let answer: Answer<T>
  try {
    answer = ask()
  } catch (error) {
    if (!recover) throw error
    return recover(error)
  }
  return answer instanceof Promise ? answer.then(take, recover) : take(answer)
}
