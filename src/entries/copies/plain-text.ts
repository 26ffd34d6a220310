// Stands in for text/read-text.ts and text/json.ts. A copy reads only what Node itself reads: package.json and JavaScript.
import { fs } from '../../base/builtins.js'

export function readText(file: string): string {
  return fs.readFileSync(file, 'utf8').replace(/^\ufeff/, '')
}

export function parseJson(_file: string, text: string): unknown {
  return JSON.parse(text)
}
