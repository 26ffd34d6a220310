import { debug, packageOfFile, shortName } from './packages.js'

// Taken before it is wrapped, so that these calls don't count as a package's.
const { bigint: nanoseconds } = process.hrtime

/** A package that takes less is not listed by itself. */
const SLOW_MS = 5

/** With `DEBUG=typewerk`, tells where the time of a boot has gone, and why each slow package was left to the program. */
export class BootReport {
  readonly #startedAt = nanoseconds()
  readonly #late = new Map<string, { ms: number; reason: string }>()
  #aheadMs = 0

  /** Times one load. `work` gives why the package was not loaded ahead, or nothing if it was. */
  time(file: string, work: () => string | undefined): void {
    const start = nanoseconds()
    const reason = work()
    const [ms, directory] = [msSince(start), packageOfFile(file) ?? file]
    const known = this.#late.get(directory)
    if (reason === undefined) this.#aheadMs += ms
    else if (known) known.ms += ms
    else this.#late.set(directory, { ms, reason })
  }

  print(): void {
    const late = [...this.#late].sort(([, a], [, b]) => b.ms - a.ms)
    const sumOf = (packages: typeof late) => packages.reduce((sum, [, { ms }]) => sum + ms, 0)
    const slow = late.filter(([, { ms }]) => ms >= SLOW_MS)
    const row = (ms: number, text: string) => debug(`${ms.toFixed(0).padStart(5)} ms`, ` ${text}`)
    for (const [directory, { ms, reason }] of slow) row(ms, `${shortName(directory)}: ${reason}`)
    row(sumOf(late) - sumOf(slow), 'other CommonJS packages that the program loaded')
    row(this.#aheadMs, 'handing over the packages that were loaded ahead')
    row(msSince(this.#startedAt) - sumOf(late) - this.#aheadMs, "the project's files, ES module packages, and waiting")
  }
}

function msSince(start: bigint): number {
  return Number(nanoseconds() - start) / 1e6
}
