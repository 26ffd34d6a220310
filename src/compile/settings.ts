import type { TsConfigJson } from 'get-tsconfig'
import { needsCompiler } from '../base/extensions.js'
import type { Format } from '../node/loaded-module.js'
import { declaredFormat } from '../node/package-json.js'
import { runsFromSource } from '../node/require.js'
import { tsconfigOf } from './project/tsconfig.js'
import { type InstalledTypeScript, typeScriptFor } from './project/typescript.js'

const AFFECTING_OUTPUT = [
  'allowJs',
  'alwaysStrict',
  'downlevelIteration',
  'emitDeclarationOnly',
  'emitDecoratorMetadata',
  'esModuleInterop',
  'experimentalDecorators',
  'importsNotUsedAsValues',
  'isolatedModules',
  'jsx',
  'jsxFactory',
  'jsxFragmentFactory',
  'jsxImportSource',
  'lib',
  'module',
  'moduleDetection',
  'noEmit',
  'noLib',
  'preserveConstEnums',
  'preserveValueImports',
  'reactNamespace',
  'strict',
  'strictNullChecks',
  'target',
  'typeRoots',
  'types',
  'useDefineForClassFields',
  'verbatimModuleSyntax',
] as const

export type GivenOptions = Pick<TsConfigJson.CompilerOptions, (typeof AFFECTING_OUTPUT)[number]>

/** All that decides how a file compiles, apart from its path, its text and the declarations that it uses. */
export interface Settings {
  /** The format that its extension or its package's `type` fixes. */
  readonly declared: Format | undefined
  /** The options of its tsconfig, if it has one. */
  readonly given: GivenOptions | undefined
  readonly typescript: InstalledTypeScript | undefined
  readonly fromSource: boolean
  /** All of the above, as text. */
  readonly key: string
}

const picked = new WeakMap<object, { readonly given: GivenOptions; readonly key: string }>()

export function settingsFor(file: string): Settings {
  const options = needsCompiler(file) || file.endsWith('.js') ? tsconfigOf(file)?.options : undefined
  if (options && !picked.has(options)) {
    const given = Object.fromEntries(AFFECTING_OUTPUT.map((name) => [name, options[name]]))
    picked.set(options, { given, key: JSON.stringify(given) })
  }
  const { given, key } = (options && picked.get(options)) ?? {}
  const [declared, typescript, fromSource] = [declaredFormat(file), typeScriptFor(file), runsFromSource()]
  return { declared, given, typescript, fromSource, key: `${declared} ${typescript?.version} ${fromSource} ${key}` }
}
