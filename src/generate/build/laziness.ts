import { join } from 'node:path'
import { tryResolve } from '../../compile/project/resolve.js'
import { deferStatements, doesAnything, QUEUES, queuesText } from './deferral.js'
import { ADDED, type Mention, type OutputFile } from './output.js'

export interface Roles {
  /** The managed files that a manifest requires. */
  readonly required: readonly string[]
  /** They run at the start anyway. */
  readonly setups: readonly string[]
  /** The package exports these, so a user may import one with no read of its name. */
  isPublic(file: string): boolean
}

/** Keeps the ES modules behind the manifests lazy under Rollup. See deferral.ts. */
export class Laziness {
  readonly path: string
  /** The files that wait, or that import one which does. */
  readonly #numbers = new Map<string, number>()
  readonly #needs = new Map<number, number[]>()
  readonly #files: ReadonlyMap<string, OutputFile>
  readonly #targets = new Map<Mention, string | undefined>()

  constructor(directory: string, files: readonly OutputFile[], { required, setups, isPublic }: Roles) {
    this.path = join(directory, `queues.${ADDED}.mjs`)
    const scripts = files.filter(({ isTypes }) => !isTypes)
    this.#files = new Map(scripts.map((file) => [file.path, file]))
    const eager = this.#closure([...setups, ...scripts.flatMap((file) => this.#reached(file, 'require'))])
    const hoisted = new Set(
      [...this.#closure(required)].filter((path) => !eager.has(path) && this.#files.get(path)?.isEsModule),
    )
    const waiting = scripts.filter((file) => hoisted.has(file.path) && doesAnything(file))
    const importers = new Map<string, string[]>()
    for (const file of scripts)
      for (const path of this.#reached(file, 'static')) importers.set(path, [...(importers.get(path) ?? []), file.path])
    const involved = new Set(waiting.map(({ path }) => path))
    for (const path of involved) for (const importer of importers.get(path) ?? []) involved.add(importer)
    // A managed file goes by its place in the manifests, which spares the output a table.
    const places = [...required, ...involved]
    for (const [place, path] of places.entries())
      if (involved.has(path) && !this.#numbers.has(path)) this.#numbers.set(path, place)

    const exposed = [...involved].filter((path) => hoisted.has(path) && isPublic(path))
    for (const file of scripts.filter(({ isEsModule }) => isEsModule)) {
      const number = this.numberOf(file.path)
      const needs = this.#reached(file, 'static').flatMap((path) => this.numberOf(path) ?? [])
      if (number !== undefined && needs.length > 0) this.#needs.set(number, needs)
      const waits = hoisted.has(file.path) && doesAnything(file)
      const callsFirst = number !== undefined && !hoisted.has(file.path)
      const runsLast = setups.includes(file.path) ? exposed : []
      const dynamic = file.mentions.filter(
        (mention) =>
          mention.kind === 'import()' &&
          hoisted.has(this.#targetOf(mention, file) ?? '') &&
          involved.has(this.#targetOf(mention, file) ?? ''),
      )
      if (!waits && !callsFirst && runsLast.length + dynamic.length === 0) continue

      const { body } = file.parsed.program
      file.addImport(`* as ${QUEUES}`, this.path)
      for (const path of runsLast.toReversed())
        file.edits.close(body.at(-1)?.end ?? 0, `;${QUEUES}.run(${this.numberOf(path)})`)
      if (waits) deferStatements(file, number as number)
      if (callsFirst) file.edits.open(body[0]?.start ?? 0, `${QUEUES}.run(${number});`)
      for (const mention of dynamic)
        file.edits.close(
          mention.node.end,
          `.then((m) => (${QUEUES}.run(${this.numberOf(this.#targetOf(mention, file) as string)}), m))`,
        )
    }
  }

  get isNeeded(): boolean {
    return this.#numbers.size > 0
  }

  get text(): string {
    return queuesText(this.#needs)
  }

  numberOf(file: string): number | undefined {
    return this.#numbers.get(file)
  }

  #targetOf(mention: Mention, { path }: OutputFile): string | undefined {
    if (!this.#targets.has(mention))
      this.#targets.set(
        mention,
        tryResolve(mention.specifier, path, mention.kind === 'require' ? 'commonjs' : 'module'),
      )
    return this.#targets.get(mention)
  }

  #reached(file: OutputFile, kind: Mention['kind']): string[] {
    const targets = file.mentions.flatMap((mention) =>
      mention.kind === kind ? (this.#targetOf(mention, file) ?? []) : [],
    )
    return [...new Set(targets)].filter((path) => this.#files.has(path))
  }

  #closure(starts: readonly string[]): Set<string> {
    const reached = new Set(starts)
    for (const path of reached) {
      const file = this.#files.get(path)
      for (const next of file ? this.#reached(file, 'static') : []) reached.add(next)
    }
    return reached
  }
}
