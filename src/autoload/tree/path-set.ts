import { isAbsolute, resolve } from 'node:path'
import { typeScriptTwins } from '../../base/extensions.js'
import { type PathPatterns, toPath } from '../../base/paths.js'
import type { Root } from './entry.js'
import { globTest, type Roots } from './glob.js'

export interface Subject {
  readonly path: string
  readonly realPath: string
  readonly root: Root
}

interface Compiled {
  readonly literals: Set<string>
  /** `only` is the root that a relative glob starts at and stays in. */
  readonly globs: Array<{ test(path: string): boolean; only: Root | undefined; matchesBuild: boolean }>
}

/** The patterns given to one of `ignore`, `collapse`, `doNotEagerLoad`, `asModule` and `asBarrel`. */
export class PathSet {
  readonly patterns: string[] = []
  readonly #where: Roots
  #compiled: Compiled | undefined

  constructor(where: Roots) {
    this.#where = where
  }

  add(patterns: PathPatterns): void {
    this.patterns.push(...patterns.flat().map(toPath))
    this.rootsChanged()
  }

  rootsChanged(): void {
    this.#compiled = undefined
  }

  /** A pattern that names `x.ts` matches `x.js` too, so that one configuration serves the source and its build. */
  matches({ path, realPath, root }: Subject): boolean {
    if (this.patterns.length === 0) return false
    this.#compiled ??= this.#compile()
    const { literals, globs } = this.#compiled
    const spellings = (path === realPath ? [path] : [path, realPath]).map((spelling) => spelling.normalize())
    return spellings.some((spelling) => {
      const twins = typeScriptTwins(spelling)
      return (
        literals.has(spelling) ||
        twins.some((twin) => literals.has(twin)) ||
        globs.some(
          ({ test, only = root, matchesBuild }) =>
            only === root && (test(spelling) || (matchesBuild && twins.some(test))),
        )
      )
    })
  }

  #compile(): Compiled {
    const roots = [...this.#where.roots.values()]
    const compiled: Compiled = { literals: new Set(), globs: [] }
    for (const pattern of this.patterns) {
      for (const root of roots) {
        const path = resolve(root.path, pattern).normalize()
        compiled.literals.add(path)
        const test = globTest(path, this.#where)
        const only = isAbsolute(pattern) || pattern.startsWith('..') ? undefined : root
        // `legacy/*.ts` is meant to tell TypeScript from JavaScript, so unlike `old-*.ts` it doesn't match the build.
        if (test) compiled.globs.push({ test, only, matchesBuild: !/(?:^|[\\/])\*\.\w+$/.test(pattern) })
      }
    }
    return compiled
  }
}
