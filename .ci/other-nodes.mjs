// Runs the tests that depend on Node's module system on other releases. .ci/run has covered the present one.
import { spawnSync } from 'node:child_process'
import { delimiter, dirname } from 'node:path'
import { toolPath, unavailable } from '../test/support/tools.js'

const CORE = ['modules/', 'loader/', 'reloading/', 'runners/', 'dev/']

/** For the releases whose `module.registerHooks` is faulty, where the hook thread stands in. */
const FAULTY_HOOKS = ['modules/hooks', 'modules/identity', 'modules/node-facts', 'dev/run']

/** The arguments of test/run.js, by the name that test/support/tools.js has for the release. */
const MATRIX = {
  node20: CORE,
  node22: CORE,
  node22_21: FAULTY_HOOKS,
  node24_11: FAULTY_HOOKS,
  node24: [...CORE, 'cli/', 'bundling/', 'types/'],
  node26: ['loader/', 'modules/node-facts', 'modules/identity', 'reloading/changes', 'dev/run', 'dev/restarts'],
}

for (const [tool, filters] of Object.entries(MATRIX)) {
  if (tool === `node${Number.parseInt(process.versions.node, 10)}`) continue
  const reason = unavailable(tool)
  console.log(reason ? `Skipping ${tool}: ${reason}` : `Testing on ${tool}`)
  if (reason) continue
  const node = await toolPath(tool)
  const env = { ...process.env, PATH: dirname(node) + delimiter + process.env.PATH }
  if (spawnSync(node, ['test/run.js', ...filters], { stdio: 'inherit', env }).status !== 0) process.exitCode = 1
}
