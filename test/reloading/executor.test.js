import assert from 'node:assert/strict'
import { once } from 'node:events'
import { connect, createServer } from 'node:net'
import { test } from 'node:test'
import { Executor } from 'typewerk'
import { latch, turns } from './support.js'

function traced() {
  const trace = []
  const executor = new Executor().toRun(() => trace.push('run')).toComplete(() => trace.push('complete'))
  return { executor, trace }
}

test('wrap gives the result of the work, between the hooks', async () => {
  const { executor, trace } = traced()
  assert.equal(await executor.wrap(() => trace.push('work')), 2)
  assert.deepEqual(trace, ['run', 'work', 'complete'])
  assert.equal(await new Executor().wrap(async () => 7), 7)
})

test('wrap is re-entrant across awaits, timers and parallel children', async () => {
  const { executor, trace } = traced()
  await executor.wrap(async () => {
    await turns(2)
    await Promise.all([executor.wrap(() => trace.push('a')), executor.wrap(() => executor.wrap(() => trace.push('b')))])
    await new Promise((resolve) => setTimeout(() => resolve(executor.wrap(() => trace.push('c')))))
  })
  assert.deepEqual(trace, ['run', 'a', 'b', 'c', 'complete'])
})

test('units that overlap in time are separate', async () => {
  const { executor, trace } = traced()
  const finish = latch()
  const first = executor.wrap(() => finish)
  await executor.wrap(() => {})
  assert.deepEqual(trace, ['run', 'run', 'complete'])
  finish.open()
  await first
  assert.deepEqual(trace, ['run', 'run', 'complete', 'complete'])
})

test('a unit of one executor is none of another', async () => {
  const [outer, inner] = [traced(), traced()]
  await outer.executor.wrap(() => inner.executor.wrap(() => outer.executor.wrap(() => {})))
  assert.deepEqual([outer.trace, inner.trace], Array(2).fill(['run', 'complete']))
})

test('toComplete runs once when the work throws or rejects, and the error arrives as it is', async () => {
  const error = new Error('no')
  const thrower = () => {
    throw error
  }
  for (const work of [thrower, async () => thrower()]) {
    const { executor, trace } = traced()
    await assert.rejects(
      executor.wrap(() => executor.wrap(work)),
      (thrown) => thrown === error,
    )
    assert.deepEqual(trace, ['run', 'complete'])
  }
})

test('a toRun hook that throws stops the work, and toComplete still runs', async () => {
  const { executor, trace } = traced()
  executor.toRun(() => Promise.reject(new Error('no connection')))
  await assert.rejects(
    executor.wrap(() => trace.push('work')),
    /no connection/,
  )
  await assert.rejects(executor.run(), /no connection/)
  assert.deepEqual(trace, ['run', 'complete', 'run', 'complete'])
})

test('a toComplete hook that throws stops no other, and hides no error of the work', async () => {
  const trace = []
  const executor = new Executor().toComplete(() => Promise.reject(new Error('hook'))).toComplete(() => trace.push(1))
  await assert.rejects(
    executor.wrap(() => {}),
    { message: 'hook' },
  )
  const { errors } = await executor.wrap(() => Promise.reject(new Error('work'))).catch((error) => error)
  assert.deepEqual(
    errors.map(({ message }) => message),
    ['work', 'hook'],
  )
  assert.deepEqual(trace, [1, 1])
})

test('async hooks are awaited, and may wrap work of their own', async () => {
  const trace = []
  const executor = new Executor()
  const slowly = (name) => () => executor.wrap(() => turns(3).then(() => trace.push(name)))
  executor.toRun(slowly('run')).toComplete(slowly('complete'))
  await executor.wrap(() => trace.push('work'))
  assert.deepEqual(trace, ['run', 'work', 'complete'])
})

test('a timer that outlives its unit starts a new one', async () => {
  const { executor, trace } = traced()
  const later = latch()
  let task
  await executor.wrap(() => {
    task = later.then(() => executor.wrap(() => trace.push('later')))
  })
  later.open()
  await task
  assert.deepEqual(trace, ['run', 'complete', 'run', 'later', 'complete'])
})

test('a unit lasts until its last child has ended', async () => {
  const { executor, trace } = traced()
  const finish = latch()
  let child
  await executor.wrap(() => {
    child = executor.wrap(() => finish.then(() => trace.push('child')))
  })
  finish.open()
  await child
  assert.deepEqual(trace, ['run', 'child', 'complete'])
})

test('run and complete mark a unit with no block, and are re-entrant', async () => {
  const { executor, trace } = traced()
  const unit = await executor.run()
  await turns(2)
  await executor.wrap(() => trace.push('wrapped'))
  const inner = await executor.run()
  await inner.complete()
  await inner.complete()
  assert.deepEqual(trace, ['run', 'wrapped'])
  await unit.complete()
  await unit.complete()
  await executor.wrap(() => {})
  assert.deepEqual(trace, ['run', 'wrapped', 'complete', 'run', 'complete'])
})

test('two tasks that call run in one tick are two units', async () => {
  const { executor, trace } = traced()
  const job = async () => {
    const unit = await executor.run()
    await executor.wrap(() => turns(2))
    await unit.complete()
  }
  await Promise.all([job(), job()])
  assert.deepEqual(trace, ['run', 'run', 'complete', 'complete'])
})

test('each message of a socket that calls run is a unit, even while the last is running', async (t) => {
  const { executor, trace } = traced()
  const units = []
  const server = createServer((socket) => {
    socket.on('data', async () => {
      units.push(await executor.run())
      await executor.wrap(() => socket.write('ok'))
    })
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const client = connect(server.address().port, '127.0.0.1')
  t.after(() => client.destroy() && server.close())
  for (const message of ['a', 'b', 'c']) {
    client.write(message)
    await once(client, 'data')
  }
  assert.deepEqual(trace, ['run', 'run', 'run'])
  for (const unit of units) await unit.complete()
  assert.equal(trace.length, 6)
})

test('what is not a function is refused', async () => {
  assert.throws(() => new Executor().toRun('x'), TypeError)
  assert.throws(() => new Executor().toComplete(), TypeError)
  await assert.rejects(new Executor().wrap(Promise.resolve()), /expected a callback function, but got object/)
})
