import assert from 'node:assert/strict'
import { CLI } from '../cli/support.js'
import { runOk } from '../support/process.js'
import { startDev } from './support.js'

/** After each save, a warm spare must print what `typewerk run` prints. Gives what the spares said of themselves. */
export async function sameAsFresh(t, packages, versions, { entry = 'main.ts', ...options } = {}) {
  const files = Object.fromEntries(
    Object.entries(packages).map(([name, text]) => [name.includes('.') ? name : `node_modules/${name}/index.js`, text]),
  )
  const filesOf = (version) => (typeof version === 'string' ? { [entry]: version } : version)
  const dev = await startDev(
    t,
    { ...files, ...filesOf(versions[0]) },
    { args: [entry], ready: /runs again/, ...options },
  )
  let said = ''
  // Its pipe may be read later than that of the supervisor's line which says that the program has ended.
  let printed = ''
  dev.child.stdout.on('data', (chunk) => (printed += chunk))
  for (const version of versions.slice(1)) {
    said += await dev.spareIsReady()
    printed = ''
    dev.save(filesOf(version))
    const output = await dev.until(/runs again at the next save\n/)
    const { stdout } = await runOk(process.execPath, [CLI, 'run', entry], { cwd: dev.dir, env: options.env })
    assert.deepEqual(printed.split('\n'), stdout.split('\n'))
    for (const line of output.split('\n')) assert.ok(line.includes('typewerk') || stdout.includes(line), line)
    said += output
  }
  return said
}

export const again = (text) => [text, `${text}\n// saved`]

/** The files of a package that is an ES module. */
export const esPackage = (name, text) => ({
  [`node_modules/${name}/package.json`]: { type: 'module', exports: './index.js' },
  [`node_modules/${name}/index.js`]: text,
})
