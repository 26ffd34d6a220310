import { isIdentifier } from '../../autoload/naming/cpath.js'
import { groupBy } from '../../base/group-by.js'
import { passedOnExports } from '../source/passed-on.js'
import { isSameExport } from './starred-files.js'
import type { Remark, Source } from './typed-names.js'

/** A file under `asBarrel`. */
export interface BarrelFile {
  readonly file: string
  /** The name that its default export takes. */
  defaultName(): string | undefined
}

/**
 * Adds to `sources` the types that the files export, which a scan does not list. As with a barrel of `export *`, a
 * name that two files give to different things is left out. A value keeps its name.
 */
export function addBarrelTypes(sources: Map<string, Source | undefined>, files: readonly BarrelFile[]): Remark[] {
  const exports = files.flatMap(({ file, defaultName }) =>
    [...passedOnExports(file)].flatMap(([name, { isType, isAmbient }]) => {
      const cname = name === 'default' ? isType && defaultName() : name
      return cname && isIdentifier(cname) ? { file, cname, isType, isAmbient, isDefault: name === 'default' } : []
    }),
  )
  return [...groupBy(exports, ({ cname }) => cname)].flatMap(([cname, all]): Remark | [] => {
    const { file, isDefault, isAmbient } = all[0]
    const source = sources.get(cname) ?? {
      file,
      binding: isDefault ? 'default' : 'named',
      typeOnly: true,
      isAmbient,
      isBarrel: true,
    }
    const rival = all.find((each) => each.isType && !isSameExport(cname, each.file, source.file))
    if (!rival) {
      sources.set(cname, source)
      return []
    }
    return (show) =>
      `Both ${show(source.file)} and ${show(rival.file)} export ${cname}, so that type has no name. Rename one of them`
  })
}
