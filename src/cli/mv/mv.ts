import { dirname, extname } from 'node:path'
import { isWithin } from '../../base/paths.js'
import { type Command, FINDINGS, FINE, UsageError } from '../command.js'
import { loadTarget, type Target } from '../target/target.js'
import { note, print } from '../terminal.js'
import { withDescendants } from '../uses/names.js'
import { findUses, type Uses } from '../uses/uses.js'
import { carryOut } from './carry-out.js'
import { reconfigure } from './configuration.js'
import { addDoubts } from './doubts.js'
import { readSaved, type Saved } from './encoding.js'
import { regenerationFor } from './generated.js'
import { pathOfEntry, spotAt } from './landings.js'
import { checkInPackage, declarationsOf, Move, type Step, stepFor, twinsOf } from './move.js'
import { NewNames } from './new-names.js'
import { Plan } from './plan.js'
import { refuseByNames, refuseByPaths } from './refusals.js'
import { renameExport } from './rename-export.js'
import { refusalText, reportText } from './report.js'
import { rewriteNames } from './rewrite-names.js'
import { rewritePaths } from './rewrite-paths.js'

export const mv: Command = {
  summary: 'Move a file or a directory, and rewrite every use of its names and every import',
  operands: {
    names: ['FROM', 'TO'],
    help: `FROM is a file or a directory. TO is its new path, or a directory to put it in.
Exit codes: 0 moved, 1 refused with nothing changed, 2 misuse.`,
  },
  options: {
    'dry-run': { help: 'Write nothing, and print what would change' },
    target: { value: 'FILE', help: 'The setup module. Default: the one that package.json leads to' },
  },

  async run({ operands: [from = '', to = ''], flags, values }) {
    // Resolved first, since the application may change the working directory.
    const step = stepFor(from, to)
    const target = await loadTarget(values.target)
    if (target.kind === 'directory')
      throw new UsageError(
        'mv needs the setup module to find the uses of names, and not a directory\n  Pass it with --target',
      )

    const plan = startPlan(step, target)
    const generated = regenerationFor(plan, target.path)
    const names = completePlan(plan, target)
    if (plan.refusals.length > 0) {
      note(`typewerk: ${refusalText(plan)}`)
      return FINDINGS
    }
    const texts = plan.texts()
    const isDryRun = flags.has('dry-run')
    const report = reportText(plan, names, texts, isDryRun)
    const printed = isDryRun ? [] : carryOut(plan, texts, generated)
    print([report.changes, ...printed, report.doubts].filter(Boolean).join('\n'))
    return FINE
  },
}

function startPlan(step: Step, target: Target): Plan {
  const saved = new Map<string, Saved>()
  const uses = findUses(target, (file) => saved.set(file, readSaved(file)).get(file)?.text ?? '')
  checkInPackage(step, uses.packageDir)
  const move = new Move([step, ...twinsOf(step), ...childrenOf(step, uses, target)])
  return new Plan(move, uses, target.cores, saved)
}

function completePlan(plan: Plan, target: Target): NewNames {
  refuseByPaths(plan, target.path)
  const paths = rewritePaths(plan)
  for (const core of plan.cores) reconfigure(plan, core, paths)
  const names = new NewNames(plan)
  refuseByNames(plan, names)
  rewriteNames(plan, names)
  for (const landing of names.landings.values()) {
    renameExport(plan, landing)
    const declarations = plan.uses.sources.at(declarationsOf(landing.source.file))
    if (declarations) renameExport(plan, { ...landing, source: declarations })
  }
  addDoubts(plan, names)
  return names
}

/** The directory `hotel` goes with hotel.ts, unless the file moves into it. */
function childrenOf({ from, to }: Step, { tops }: Uses, { cores }: Target): Step[] {
  const name = [...tops.values()]
    .flatMap(withDescendants)
    .find(({ file, exported }) => file?.realPath === from && !exported)
  const beside = name?.feeds
    .map(({ directory }) => pathOfEntry(directory))
    .find((path) => dirname(path) === dirname(from))
  if (beside === undefined || isWithin(to, beside)) return []
  const entry = spotAt(cores, to, 'file')?.entry
  const goal = entry?.kind === 'file' && entry.isNsfile ? dirname(to) : to.slice(0, -extname(to).length)
  return goal === beside ? [] : [{ from: beside, to: goal }]
}
