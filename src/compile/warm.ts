import { readText } from '../base/disk/read-text.js'
import { compile } from './compile.js'
import { planFor } from './plan.js'
import { settingsFor } from './settings.js'
import { quickPlanFor } from './shortcut.js'

const SAMPLES = 4

/** Compiles a few of these files and drops the results, so that their engines are loaded by the time of a save. */
export function warmCompiler(files: readonly string[]): void {
  const step = Math.ceil(files.length / SAMPLES)
  for (const file of files.filter((_, index) => index % step === 0)) {
    try {
      const [text, settings] = [readText(file), settingsFor(file)]
      compile(file, text, settings, quickPlanFor(file, text, settings) ?? planFor(file, text, settings))
    } catch {
      // The error is reported when the program loads the file.
    }
  }
}
