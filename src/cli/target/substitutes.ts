// A command runs its target as `typewerk run` would, with two differences. `typewerk` is the command's own copy, since
// only that shows the command its loaders. And a file that Typewerk generates is empty, since it may be missing or stale.

import Module from 'node:module'
import { pathToFileURL } from 'node:url'
import { ownFile } from '../../base/own-file.js'
import { tryResolve } from '../../compile/project/resolve.js'
import { GENERATED_MARK, readGenerated } from '../../generate/generated-file.js'
import { dataUrl } from '../../node/bridge-linking.js'
import { interceptRequire } from '../../node/common-js-loader.js'
import { registerHooks } from '../../node/import-hook.js'

const OWN_ENTRY = ownFile('index.js')
const BLANK = ownFile('blank.js')
const GENERATED = /\.gen(?:\.[cm]?[jt]s)?$/

export function substituteFor(specifier: string, importer: string): string | undefined {
  if (specifier === 'typewerk') return OWN_ENTRY
  if (!GENERATED.test(specifier)) return undefined
  const file = tryResolve(specifier, importer)
  // Other tools generate files with such names too.
  return file === undefined || (readGenerated(file)?.includes(GENERATED_MARK) ?? true) ? BLANK : undefined
}

/** The same rule for `import`. It is source text, because before Node 22.15 a hook runs in a thread of its own. */
const RESOLVE_HOOK = `
import { existsSync, readFileSync } from 'node:fs'
const BLANK = { url: ${JSON.stringify(pathToFileURL(BLANK))}, shortCircuit: true }
const unlessOurs = (found) => {
  const url = new URL(found.url)
  return !existsSync(url) || readFileSync(url, 'utf8').includes(${JSON.stringify(GENERATED_MARK)}) ? BLANK : found
}
export function resolve(specifier, context, next) {
  if (specifier === 'typewerk') return { url: ${JSON.stringify(pathToFileURL(OWN_ENTRY))}, shortCircuit: true }
  if (!${GENERATED}.test(specifier)) return next(specifier, context)
  try {
    const found = next(specifier, context)
    return found.then ? found.then(unlessOurs, () => BLANK) : unlessOurs(found)
  } catch {
    return BLANK
  }
}
//# sourceURL=typewerk:substitutes`

/** Applies the substitutes to the files whose imports Node resolves without asking Typewerk. */
export async function substituteInNode(): Promise<void> {
  const substitutes = new Map<string | undefined, object>([
    [OWN_ENTRY, await import(pathToFileURL(OWN_ENTRY).href)],
    [BLANK, { __esModule: true, default: undefined }],
  ])
  interceptRequire('commandRequires', ({ request, parent, proceed }) => {
    const file = (parent?.filename && substituteFor(request, parent.filename)) || request
    return substitutes.get(file) ?? proceed()
  })
  const url = dataUrl(RESOLVE_HOOK)
  if (registerHooks) registerHooks({ resolve: (await import(url)).resolve })
  else Module.register(url)
}
