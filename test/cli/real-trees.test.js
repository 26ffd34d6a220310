import assert from 'node:assert/strict'
import { join } from 'node:path'
import { test } from 'node:test'
import { CHECKOUT, writeProject } from '../support/tree.js'
import { paste } from './support.js'

test('three/src is adopted with one command and one paste', async (t) => {
  const root = join(CHECKOUT, 'node_modules/three/src')
  const expression = '[new App.Math.Vector3(3, 4, 0).length(), App.Constants.DoubleSide]'
  assert.deepEqual(await paste(writeProject(t), [root], expression), [5, 2])
})

test('rxjs/src/internal is adopted with one command and one paste', async (t) => {
  const root = join(CHECKOUT, 'node_modules/rxjs/src/internal')
  const expression = 'await App.lastValueFrom(App.Observable.of(1, 2).pipe(App.Operators.map((x) => x * 21)))'
  assert.equal(await paste(writeProject(t), [root], expression), 42)
})
