import { join } from 'node:path'
import { reachable, reversed } from '../../base/graph.js'
import type { Mention } from '../source/syntax.js'
import { deferStatements, doesAnything, QUEUES, queuesText } from './deferral.js'
import { ADDED, type OutputFile } from './output.js'

interface Roles {
  /** The managed files that a manifest requires. */
  readonly required: readonly string[]
  /** The modules that make or set up loaders. They run at the start anyway. */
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

  constructor(directory: string, files: readonly OutputFile[], { required, setups, isPublic }: Roles) {
    this.path = join(directory, `queues.${ADDED}.mjs`)
    const scripts = files.filter(({ isTypes }) => !isTypes)
    this.#files = new Map(scripts.map((file) => [file.path, file]))
    const importsOf = (path: string) => this.#reached(path, 'static')
    const eager = reachable([...setups, ...scripts.flatMap(({ path }) => this.#reached(path, 'require'))], importsOf)
    const hoisted = new Set(
      [...reachable(required, importsOf)].filter((path) => !eager.has(path) && this.#files.get(path)?.isEsModule),
    )
    const waiting = scripts.filter((file) => hoisted.has(file.path) && doesAnything(file)).map(({ path }) => path)
    const involved = reachable(waiting, reversed(this.#files.keys(), importsOf))
    // A managed file's number is its place in the manifests, so the output needs no table of numbers.
    const places = [...required, ...involved]
    for (const [place, path] of places.entries())
      if (involved.has(path) && !this.#numbers.has(path)) this.#numbers.set(path, place)

    const exposed = [...involved].filter((path) => hoisted.has(path) && isPublic(path))
    for (const file of scripts.filter(({ isEsModule }) => isEsModule)) {
      const number = this.numberOf(file.path)
      const needs = importsOf(file.path).flatMap((path) => this.numberOf(path) ?? [])
      if (number !== undefined && needs.length > 0) this.#needs.set(number, needs)
      const waits = hoisted.has(file.path) && doesAnything(file)
      const callsFirst = number !== undefined && !hoisted.has(file.path)
      const runsLast = setups.includes(file.path) ? exposed : []
      const dynamic = file.mentions.filter(
        ({ kind, target = '' }) => kind === 'import()' && hoisted.has(target) && involved.has(target),
      )
      if (!waits && !callsFirst && runsLast.length + dynamic.length === 0) continue

      const { body } = file.parsed.program
      file.addImport(`* as ${QUEUES}`, this.path)
      for (const path of runsLast.toReversed())
        file.edits.close(body.at(-1)?.end ?? 0, `;${QUEUES}.run(${this.numberOf(path)})`)
      if (waits) deferStatements(file, number as number)
      if (callsFirst) file.edits.open(body[0]?.start ?? 0, `${QUEUES}.run(${number});`)
      for (const { node, target = '' } of dynamic)
        file.edits.close(node.end, `.then((m) => (${QUEUES}.run(${this.numberOf(target)}), m))`)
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

  /** The files of the directory that a file names in that way. */
  #reached(path: string, wanted: Mention['kind']): string[] {
    const targets = this.#files.get(path)?.mentions.flatMap(({ kind, target = '' }) => (kind === wanted ? target : []))
    return [...new Set(targets)].filter((target) => this.#files.has(target))
  }
}
