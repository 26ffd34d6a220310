import { resolve } from 'node:path'
import type { LoaderCore } from '../../autoload/loader/core.js'
import { PartialReload } from '../../autoload/unloading/partial-reload.js'
import { reloadAndPreload } from '../../autoload/unloading/reload.js'
import { disk } from '../../base/disk/file-system.js'
import { printable } from '../../base/text/terminal-text.js'
import { type Command, FINDINGS, FINE, UsageError } from '../command.js'
import { loadNames } from '../project/load-names.js'
import { endsInTime } from '../target/contain.js'
import { NotEvaluated } from '../target/intercept.js'
import { loadTarget } from '../target/target.js'
import { describe, note, plural, print, shownPath } from '../terminal.js'
import { graphOf } from './dependencies.js'
import { draw, FORMATS } from './formats.js'

const PRELOAD_SECONDS = 30

export const graph: Command = {
  summary: 'Load every name, and draw who depends on whom',
  options: {
    format: { value: 'FORMAT', help: 'mermaid (default) or dot' },
    affected: { value: 'FILE', help: 'List instead the files that a save of FILE would reload' },
  },

  async run({ target: given, values }) {
    const { format = 'mermaid', affected } = values
    const notation = Object.hasOwn(FORMATS, format) ? FORMATS[format] : undefined
    if (!notation) throw new UsageError(`--format must be mermaid or dot, not ${format}`)
    if (affected && values.format)
      throw new UsageError("--affected gives a list, so it can't be combined with --format")
    const saved = affected === undefined ? undefined : resolve(affected)
    if (saved && !disk.kindOf(saved)) throw new UsageError(`${saved} does not exist`)

    const target = await loadTarget(given, { evaluate: true })
    const { cores, failures } = target
    if (cores.some(({ group }) => !group)) note('No dependency is shown for a loader that cannot reload.')
    // If the target imported managed files, Node ran them and no read was recorded. A reload has the runner run them.
    if (cores.some(({ group }) => group?.adopted?.size)) {
      const reloading = reloadAndPreload(cores.filter(({ isSetUp }) => isSetUp)).catch((error) => failures.push(error))
      await endsInTime(reloading, PRELOAD_SECONDS)
    }
    for (const { group } of cores) if (group) group.adopted = undefined
    const thrown = cores.flatMap(loadNames).map(({ error }) => error)
    const errors = [...thrown.filter((error) => !(error instanceof NotEvaluated)), ...failures]

    if (saved) printAffected(cores, saved)
    else print(draw(graphOf(cores), notation))
    if (errors.length === 0) return FINE
    note(
      `This may be incomplete: ${plural(errors.length, 'load')} failed. See typewerk check. The first: ${describe(errors[0])}`,
    )
    return FINDINGS
  },
}

/** The list comes from the code that reloads, so the two can't disagree. */
function printAffected(cores: readonly LoaderCore[], saved: string): void {
  const { outdated } = new PartialReload(cores, [saved])
  const isReloaded = (node: string) => disk.kindOf(node) === 'file' && cores.some(({ group }) => group?.owns(node))
  const files = [...outdated].filter(isReloaded).map(shownPath).sort()
  if (files.length > 0) print(files.map(printable).join('\n'))
  else note(`No reloadable file depends on ${printable(shownPath(saved))}.`)
}
