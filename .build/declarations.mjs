import { execFileSync } from 'node:child_process'
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { basename, dirname, isAbsolute, relative } from 'node:path'

const ALL = 'dist/all'

function tsc(...args) {
  const options = { encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] }
  return execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', ...args], options)
}

/** Publishes the declarations that the entries lead to, once for each module format. */
export function writeDeclarations(entries) {
  tsc('--noEmit', 'false', '--noCheck', '--declaration', '--emitDeclarationOnly', '--outDir', ALL)
  const roots = entries.map((entry) => `${ALL}/entries/${entry}.d.ts`)
  const reached = tsc('--ignoreConfig', '--listFilesOnly', '--noLib', '--module', 'nodenext', ...roots)
  for (const file of reached.trim().split('\n')) {
    const name = relative(ALL, file.trim())
    if (name.startsWith('..') || isAbsolute(name)) continue
    const text = readFileSync(`${ALL}/${name}`, 'utf8')
    // An entry's declarations lie beside its bundle, one folder above its source.
    const isEntry = dirname(name) === 'entries'
    for (const outDir of ['dist', 'dist/cjs']) {
      const path = `${outDir}/${isEntry ? basename(name) : name}`
      mkdirSync(dirname(path), { recursive: true })
      writeFileSync(path, isEntry ? text.replaceAll("from '../", "from './") : text)
    }
  }
  rmSync(ALL, { recursive: true })
}
