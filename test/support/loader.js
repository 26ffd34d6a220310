import { join } from 'node:path'
import { Loader } from 'typewerk'
import { writeFiles, writeTree } from './tree.js'

/** A loader that leaves the registry when the test ends. */
export function newLoader(t, options) {
  const loader = new Loader(options)
  t.after(() => loader.unregister())
  return loader
}

/**
 * Writes a tree and gives a loader, not yet set up, whose root is its `app` directory. Its files can reach the root
 * namespace as the global `App`, and leave a trace with `ran('name')`.
 */
export function appWith(t, files, { reloading = false, ...options } = {}) {
  const dir = writeTree(t, { 'app/': '', ...files })
  const loader = newLoader(t, options).pushDir(join(dir, 'app'))
  if (reloading) loader.enableReloading()
  const ran = []
  Object.assign(globalThis, { App: loader.root, ran: (name) => ran.push(name) })
  return { dir, loader, ran, path: (name) => join(dir, name), write: (changes) => writeFiles(dir, changes) }
}
