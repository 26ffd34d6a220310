// Compiled code needs only the core. The rest of Typewerk is in parts, each loaded at its first use.
import { dirname } from 'node:path'
import { TypewerkError } from '../base/errors.js'
import { importNow } from '../node/bridge.js'

interface Parts {
  files: typeof import('../entries/parts/files.js')
  manifests: typeof import('../entries/parts/manifests.js')
  methods: typeof import('../entries/parts/methods.js')
  runner: typeof import('../entries/parts/runner.js')
  serving: typeof import('../entries/parts/serving.js')
  watching: typeof import('../entries/parts/watching.js')
}

/** An entry that is bundled puts its parts here itself. */
export const parts: Partial<Parts> = {}

export const partLoader: { require?(name: keyof Parts): unknown } = {}

export function part<Name extends keyof Parts>(name: Name): Parts[Name] {
  parts[name] ??= (IS_COPY ? missing(name) : load(name)) as Parts[Name]
  return parts[name] as Parts[Name]
}

function load(name: keyof Parts): unknown {
  return partLoader.require?.(name) ?? importNow({ specifier: `${dirname(import.meta.url)}/part-${name}.js` })
}

function missing(name: string): never {
  throw new TypewerkError(
    'TYPEWERK_MISSING_DEPENDENCY',
    `\`typewerk build\` has left Typewerk's ${name} part out of this package\n  Import what you use from 'typewerk' by name, and build again`,
  )
}
