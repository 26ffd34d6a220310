import { isTypeScript, needsCompiler } from '../base/extensions.js'
import type { Format } from '../node/loaded-module.js'
import type { GivenOptions, Settings } from './settings.js'

/** The newest syntax that every supported Node runs. */
export const NEWEST_TARGET = 2022

/** A tsconfig's options with the defaults of the project's TypeScript filled in, as both engines take them. */
export interface Options extends Omit<GivenOptions, 'module' | 'target'> {
  readonly module: string
  readonly target: string
  readonly jsx: 'react' | 'react-jsx' | 'react-jsxdev'
  readonly useDefineForClassFields: boolean
  readonly esModuleInterop: boolean
  readonly strictNullChecks: boolean
}

/**
 * The format of a file with ES syntax whose package has no `type`. It is what tsc or tsx would make of the file, so
 * that the file gets the same half of a dual package as the rest of the program.
 */
export function assumedFormat(file: string, settings: Settings): Format {
  const { module } = defaultsOf(settings)
  const tscWritesCommonJs = module === 'commonjs' || module.startsWith('node')
  if (needsCompiler(file)) return settings.fromSource || tscWritesCommonJs ? 'commonjs' : 'module'
  return settings.given?.allowJs && tscWritesCommonJs ? 'commonjs' : 'module'
}

/** Whether tsc, with this tsconfig, writes the file in the format that Node will take it for. */
export function isBuiltByTsc(file: string, format: Format, settings: Settings): boolean {
  const { module } = defaultsOf(settings)
  if (!settings.given || !isTypeScript(file)) return false
  if (module.startsWith('node')) return format === (settings.declared ?? 'commonjs')
  return module === 'commonjs' ? format === 'commonjs' : module.startsWith('es') && format === 'module'
}

export function optionsFor(file: string, text: string, format: Format, settings: Settings): Options {
  const { noEmit, emitDeclarationOnly, ...given } = settings.given ?? {}
  const { module, year, isOld } = defaultsOf(settings)
  const followsTsc = isBuiltByTsc(file, format, settings)
  // If a bundler builds the file and tsc only checks it, an old `target` decides how class fields work, and no more.
  const lowers = followsTsc && !noEmit && !emitDeclarationOnly
  const automaticJsx = given.jsxImportSource !== undefined || text.includes('@jsxImportSource')
  const jsx = given.jsx?.toLowerCase()
  const target = lowers ? Math.min(year, NEWEST_TARGET) : NEWEST_TARGET
  return {
    ...given,
    module: followsTsc ? module : format === 'module' ? 'esnext' : 'node16',
    target: target < 2015 ? 'es5' : `es${target}`,
    jsx: jsx === 'react' || jsx === 'react-jsx' || jsx === 'react-jsxdev' ? jsx : automaticJsx ? 'react-jsx' : 'react',
    useDefineForClassFields:
      !isTypeScript(file) || (given.useDefineForClassFields ?? (year >= 2022 || (!given.target && !lowers))),
    esModuleInterop: !followsTsc || (given.esModuleInterop ?? (!isOld || module.startsWith('node'))),
    strictNullChecks: given.strictNullChecks ?? given.strict ?? !isOld,
    isolatedModules: !settings.given || !settings.typescript || given.isolatedModules || given.verbatimModuleSyntax,
    emitDecoratorMetadata: given.experimentalDecorators && given.emitDecoratorMetadata,
  }
}

export function yearOf(target: string): number {
  const version = Number(target.slice(2))
  if (Number.isNaN(version)) return Number.POSITIVE_INFINITY
  return version === 6 ? 2015 : version
}

/** Up to version 5, TypeScript's defaults were ES5 and CommonJS. */
function defaultsOf({ given, typescript }: Settings): { module: string; year: number; isOld: boolean } {
  const isOld = given !== undefined && typescript !== undefined && Number.parseInt(typescript.version, 10) < 6
  const module = given?.module?.toLowerCase()
  const year = yearOf(given?.target ?? (isOld && !module?.startsWith('node') ? 'es5' : 'esnext'))
  return { module: module ?? (year < 2015 && !given?.noEmit ? 'commonjs' : 'esnext'), year, isOld }
}
