import { basename, join } from 'node:path'
import { disk } from '../../base/disk/file-system.js'
import { readText } from '../../base/disk/read-text.js'
import { parseJson } from '../../base/text/json.js'
import { isObject } from '../../node/loaded-module.js'
import { UsageError } from '../command.js'
import type { Change } from './change.js'

const DEPENDENCY_FIELDS = ['dependencies', 'devDependencies', 'optionalDependencies', 'peerDependencies']
/** The test script of `npm init`, which is only a placeholder. */
const NO_TEST = 'echo "Error: no test specified" && exit 1'

/** A package.json to which things are only ever added. It keeps its order, indentation and line endings. */
export class PackageFile {
  readonly path: string
  readonly isNew: boolean
  readonly fields: Record<string, unknown>
  /** What has been added, in words. */
  readonly #additions: string[] = []
  readonly #text: string

  constructor(directory: string) {
    this.path = join(directory, 'package.json')
    this.isNew = disk.kindOf(this.path) === undefined
    const name = basename(directory)
      .toLowerCase()
      .replace(/[^a-z\d._-]+/g, '-')
      .replace(/^[._-]+/, '')
    this.#text = this.isNew
      ? `${JSON.stringify({ name: name || 'app', private: true }, null, 2)}\n`
      : readText(this.path)
    const fields = parseJson(this.path, this.#text)
    if (!isObject(fields) || Array.isArray(fields))
      throw new UsageError(`${this.path} holds no object\n  Mend it, or remove it`)
    this.fields = fields
  }

  script(name: string): unknown {
    return Object(this.fields.scripts)[name]
  }

  /** The version or the address that it is listed with. */
  dependency(name: string): unknown {
    return DEPENDENCY_FIELDS.map((field) => Object(this.fields[field])[name]).find((spec) => spec !== undefined)
  }

  addField(name: string, value: string): void {
    if (this.fields[name] !== undefined) return
    this.fields[name] = value
    this.#additions.push(`"${name}": "${value}"`)
  }

  addScript(name: string, command: string): void {
    const present = this.script(name)
    if (present === undefined || present === NO_TEST) this.#add('scripts', name, command, `the ${name} script`)
  }

  addDependency(field: 'dependencies' | 'devDependencies', name: string, spec: string): void {
    if (this.dependency(name) === undefined) this.#add(field, name, spec, name)
  }

  /** The file with its additions, if there are any. */
  changes(): Change[] {
    if (this.#additions.length === 0) return []
    const indent = /^[ \t]+/m.exec(this.#text)?.[0] ?? '  '
    const json = `${JSON.stringify(this.fields, null, indent)}\n`
    const text = this.#text.includes('\r\n') ? json.replaceAll('\n', '\r\n') : json
    return [{ path: this.path, text, ...(!this.isNew && { summary: `added ${this.#additions.join(', ')}` }) }]
  }

  #add(field: string, name: string, value: string, inWords: string): void {
    this.fields[field] = { ...Object(this.fields[field]), [name]: value }
    this.#additions.push(inWords)
  }
}
