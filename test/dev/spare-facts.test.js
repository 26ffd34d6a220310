// What src/node/shared-objects.ts takes for granted of Node.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { nodeJson } from '../support/process.js'
import { writeProject } from '../support/tree.js'

test('of all that Node loads for a global, only its undici defines another global, and moduleLoadList tells of it', async (t) => {
  const dir = writeProject(t, {
    'main.cjs': `const hasFetch = () => process.moduleLoadList.includes('NativeModule internal/deps/undici/undici')
      const before = Reflect.ownKeys(globalThis), added = () => Reflect.ownKeys(globalThis).filter((key) => !before.includes(key))
      const agrees = before.every((key) => (globalThis[key], hasFetch() === added().length > 0))
      console.log(JSON.stringify([agrees, hasFetch(), added().every((key) => String(key).includes('undici'))]))`,
  })
  assert.deepEqual(await nodeJson(dir, ['--no-warnings', 'main.cjs']), [true, true, true])
})
