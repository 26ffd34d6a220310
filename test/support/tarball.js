import { cpSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { after } from 'node:test'
import { runOk } from './process.js'
import { CHECKOUT, link, writeFiles, writeTree } from './tree.js'

/** Packs a copy of the built checkout. In place, `prepare` would rebuild `dist` under the other running tests. */
export async function packTypewerk(t) {
  const copy = writeTree(t)
  cpSync(CHECKOUT, copy, { recursive: true, filter: (path) => !['node_modules', '.git'].includes(basename(path)) })
  const manifest = JSON.parse(readFileSync(join(copy, 'package.json'), 'utf8'))
  delete manifest.scripts.prepare
  writeFileSync(join(copy, 'package.json'), JSON.stringify(manifest, null, 2))
  return pack(copy)
}

export async function pack(dir) {
  const { stdout } = await runOk('npm', ['pack', '--silent'], { cwd: dir })
  return join(dir, stdout.trim().split('\n').at(-1))
}

export function install(dir, ...specs) {
  return runOk('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', '--ignore-scripts', ...specs], {
    cwd: dir,
    timeout: 600_000,
  })
}

/** `name@version`, as the checkout has it installed. */
export function lockedSpec(name) {
  return `${name}@${JSON.parse(readFileSync(join(CHECKOUT, 'node_modules', name, 'package.json'), 'utf8')).version}`
}

/**
 * Installs the tarball once for a test file. Gives a function that writes a project which can import it, the packages
 * in `specs`, and the dev dependencies in `linked`.
 */
export function sharedInstall({ specs = [], linked = [] } = {}) {
  const file = { after }
  const home = writeTree(file)
  const tarball = packTypewerk(file)
  const installed = tarball.then(async (path) => {
    await install(home, path, ...specs)
    for (const name of linked) link(home, `node_modules/${name}`, join(CHECKOUT, 'node_modules', name))
  })
  return async (files) => {
    await installed
    const dir = mkdtempSync(join(home, 'project-'))
    writeFiles(dir, { 'package.json': { type: 'module' }, ...files })
    return dir
  }
}
