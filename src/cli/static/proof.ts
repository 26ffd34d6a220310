// Runs both copies of a package, and refuses the static one unless it gives what the lazy one does.
import { spawn } from 'node:child_process'
import { join, relative } from 'node:path'
import type { Readable } from 'node:stream'
import { text } from 'node:stream/consumers'
import { ownFile } from '../../base/own-file.js'
import { isWithin } from '../../base/paths.js'
import type { Linked } from '../../generate/static/link.js'
import { type Module, WHOLE } from '../../generate/static/module.js'
import type { Name } from '../../generate/static/names.js'
import type { StaticPlan } from '../../generate/static/plan.js'
import { staticRefusal } from '../../generate/static/problems.js'
import { type Outcome, REPORT_DESCRIPTOR, type Shape, TRIAL_VARIABLE, type Trial } from './trial.js'

export async function tryLazyCopy(plan: StaticPlan, directory: string): Promise<Outcome> {
  const outcome = await runTrial(trialOf(plan, directory, directory))
  if (!outcome.failure) return outcome
  const place = placeOf(outcome.failure, [...plan.graph.modules.values()], directory, directory)
  const remedy = 'A static copy runs every file when it is imported, so each must load in the environment of the build'
  throw staticRefusal([{ reason: `${place} fails to load: ${outcome.failure.message}`, remedy }])
}

/** `draft` is where the static copy lies. */
export async function proveStaticCopy(
  plan: StaticPlan,
  linked: Linked,
  lazy: Outcome,
  directory: string,
  draft: string,
): Promise<void> {
  const { failure, values } = await runTrial(trialOf(plan, directory, draft))
  if (failure) {
    const place = placeOf(failure, [...linked.graph.modules.values()], directory, draft)
    if (failure.code === 'ERR_MODULE_NOT_FOUND')
      throw staticRefusal([
        { reason: `${place} fails in the copy: ${failure.message}`, remedy: 'Put the copy inside the package' },
      ])
    throw staticRefusal([
      {
        reason: `${place} loads only on demand, and no order of imports will do: ${failure.message.replaceAll(draft, directory)}`,
        remedy: 'Move what that line does into a function, or move what it needs to a file that reads no name',
      },
    ])
  }
  const problems = Object.entries(lazy.values).flatMap(([key, expected]) => {
    const found = values[key] ?? {}
    const differing = [...new Set([...Object.keys(expected), ...Object.keys(found)])].filter(
      (name) => expected[name] !== found[name],
    )
    return differing.map((name) => ({
      reason: `${name} in ${join(directory, key)} is ${expected[name] ?? 'missing'}, but would be ${found[name] ?? 'missing'}`,
      remedy: 'Give each name one file, and let no top level change a namespace or depend on which files have run',
    }))
  })
  if (problems.length > 0) throw staticRefusal(problems)
}

function trialOf(plan: StaticPlan, directory: string, copy: string): Trial {
  const named = new Set(plan.namedModules)
  const modules = [...new Set([...plan.setups, ...named, ...plan.exported])].map((module) => {
    const key = relative(directory, module.path)
    const roots = [...plan.rootsExportedBy(module)].map(([name, root]) => [name, shapeOf(root)] as const)
    return { key, file: join(copy, key), isNamed: named.has(module), roots }
  })
  return { directory, isLazy: copy === directory, modules }
}

function shapeOf({ source, children, valueless }: Name): Shape {
  return {
    valueless: !source || source.name === WHOLE ? valueless : undefined,
    children: [...children.values()].map((child) => [child.cname, shapeOf(child)]),
  }
}

/** The innermost line of the package's own code in the stack of a failure, or else the module that was being loaded. */
function placeOf(
  { key, stack }: NonNullable<Outcome['failure']>,
  modules: readonly Module[],
  directory: string,
  copy: string,
): string {
  for (const { file, line, column } of stack) {
    const path = isWithin(file, copy) && join(directory, relative(copy, file))
    const module = modules.find((each) => each.path === path && each.origin)
    if (module) return module.placeAt(line, column)
  }
  return join(directory, key)
}

async function runTrial(trial: Trial): Promise<Outcome> {
  const child = spawn(process.execPath, [...process.execArgv, ownFile('cli.js'), 'build'], {
    env: { ...process.env, [TRIAL_VARIABLE]: '1' },
    stdio: ['pipe', 'ignore', 'pipe', 'pipe'],
  })
  child.stdin?.on('error', () => {}).end(JSON.stringify(trial))
  let printed = ''
  child.stderr?.on('data', (chunk) => {
    printed += chunk
  })
  const report = await text(child.stdio[REPORT_DESCRIPTOR] as Readable)
  if (report) return JSON.parse(report)
  throw staticRefusal([
    {
      reason: `the process that loads the package crashed\n${printed.trim()}`,
      remedy: 'typewerk check may show the file',
    },
  ])
}
