import { isAbsolute } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import type { LoaderLayout } from '../../autoload/loader/roles.js'
import { missingExport } from '../../autoload/namespace/missing-export.js'
import { disk } from '../../base/disk/file-system.js'
import { needsCompiler } from '../../base/extensions.js'
import { isWithin } from '../../base/paths.js'
import { allNamesOf } from '../name-tree.js'
import { chooseExport, exportedNames } from '../source/exports.js'
import { type OutputFile, refusal } from './output.js'

/** Typewerk's runner accepts some imports that Node refuses, such as one with no extension. A built package has no runner. */
export function checkImports({ path, mentions, isTypes }: OutputFile): void {
  for (const { specifier, kind, node } of mentions) {
    if (specifier.startsWith('typewerk/'))
      throw refusal(
        `${path} imports ${specifier}, which is a tool for development`,
        'Leave that file out of the directory',
      )
    if (isTypes || kind !== 'static' || !(specifier.startsWith('.') || isAbsolute(specifier))) continue
    const target = fileURLToPath(new URL(specifier, pathToFileURL(path)))
    if (disk.kindOf(target) !== 'file' || needsCompiler(target))
      throw refusal(
        `${path} imports ${specifier}, which Node can't load`,
        "Name the compiled file in full, as in './user.js'",
      )
    if (target.endsWith('.json') && 'attributes' in node && node.attributes?.length === 0)
      throw refusal(`${path} imports ${specifier} with no attribute`, "Add with { type: 'json' }")
  }
}

/** Checks each file's export by its text, since running it may need a database. Gives those `scripts` that lack theirs. */
export function checkNames(core: LoaderLayout, directory: string, scripts: ReadonlySet<string>): string[] {
  for (const { realPath } of core.tree.roots.values())
    if (!isWithin(realPath, directory))
      throw refusal(
        `the root ${realPath} is outside ${directory}`,
        "Push it from its module, as in new URL('./app', import.meta.url)",
      )
  const unnamed: string[] = []
  for (const node of allNamesOf(core)) {
    const { file, cname, asModule } = node
    if (!file || core.setupFiles.has(file.realPath)) continue
    if (needsCompiler(file.realPath)) throw refusal(`${file.path} is not compiled`, 'Run tsc, and pass its outDir')
    if (asModule || file.isBarrel || chooseExport(file.realPath, cname) !== 'none') continue
    if (core.facts.isTypesOnly(file.realPath)) continue
    if (!scripts.has(file.realPath)) throw missingExport(core.tree, file, node, exportedNames(file.realPath))
    unnamed.push(file.path)
  }
  return unnamed
}
