// Which files the hooks apply to. Under `typewerk/register` that is the whole project. A loader in a plain Node process
// claims only the TypeScript that it reads and what that imports, so the rest of the process stays as Node has it.
import { isTypewerk } from '../../base/call-stack.js'
import { needsCompiler, SOURCE_EXTENSION } from '../../base/extensions.js'
import { isInNodeModules } from '../../base/paths.js'
import { isVirtual } from '../../node/bridge.js'
import { program } from '../program.js'

const claimed = new Set<string>()

export function claim(file: string): void {
  if (!program.isRegistered && isProjectSource(file)) claimed.add(file)
}

/** Whether the file's imports are resolved by TypeScript's rules. */
export function isInScope(file: string): boolean {
  return program.isRegistered ? isProjectSource(file) : claimed.has(file)
}

/** Whether Node is given the compiled file when it loads this one. */
export function isCompiledForNode(file: string): boolean {
  return !program.usesRunner && isInScope(file) && (needsCompiler(file) || SOURCE_EXTENSION.test(file))
}

function isProjectSource(file: string): boolean {
  if (needsCompiler(file)) return true
  return !isInNodeModules(file) && !isVirtual(file) && !isTypewerk(file) && file !== process.execPath
}
