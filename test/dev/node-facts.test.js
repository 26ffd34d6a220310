// The undocumented behaviour of Node that `typewerk dev` relies on. If one of these fails on a new release, mend
// sockets.ts, ipc-channel.ts or module-loads.ts in src/node.
import assert from 'node:assert/strict'
import { createHook } from 'node:async_hooks'
import { spawn } from 'node:child_process'
import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import fs from 'node:fs'
import http from 'node:http'
import Module, { createRequire } from 'node:module'
import net from 'node:net'
import { join } from 'node:path'
import { test } from 'node:test'
import tls from 'node:tls'
import { getSystemErrorMap } from 'node:util'
import { nodeJson } from '../support/process.js'
import { writeTree } from '../support/tree.js'

async function listening(t, server) {
  await once(server.listen(0, '127.0.0.1'), 'listening')
  t.after(() => server.close())
  const connect = () => {
    const socket = net.connect(server.address().port, '127.0.0.1').on('error', () => {})
    t.after(() => socket.destroy())
    return socket
  }
  return { server, connect }
}

const REQUEST = 'GET / HTTP/1.1\r\nhost: a\r\n\r\n'

test('listen ends in _listen2, with the host, port, address type and descriptor, and -1 as the type of a Unix socket', async (t) => {
  const { mock } = t.mock.method(net.Server.prototype, '_listen2')
  await listening(t, net.createServer())
  const [host, port, type, , descriptor] = mock.calls[0].arguments
  assert.deepEqual([host, port, type, descriptor], ['127.0.0.1', 0, 4, undefined])
  await once(
    net
      .createServer()
      .listen(join(writeTree(t, {}), 's'))
      .close(),
    'close',
  )
  assert.equal(mock.calls[1].arguments[2], -1)
})

test('_listen2 keeps a socket that it finds in _handle, and listen takes such a handle too', async (t) => {
  const { server } = await listening(t, net.createServer())
  const [handle, address] = [server._handle, server.address()]
  server._handle = null
  const second = Object.assign(net.createServer(), { _handle: handle })
  second._listen2('127.0.0.1', 0, 4)
  assert.deepEqual(second.address(), address)
  await once(second, 'listening')
  const third = net.createServer().listen(handle)
  t.after(() => third.close())
  assert.deepEqual(third.address(), address)
})

test("a connection reaches a server through its handle's onconnection, which emits it at once", async (t) => {
  const { server, connect } = await listening(t, net.createServer())
  const { onconnection } = server._handle
  const arrived = new Promise((resolve) => Object.assign(server._handle, { onconnection: (...args) => resolve(args) }))
  connect()
  const [error, client] = await arrived
  let socket
  server.once('connection', (accepted) => (socket = accepted))
  onconnection.call(server._handle, error, client)
  assert.equal(error, 0)
  assert.equal(socket._handle, client)
  socket.destroy()
})

test("a server asks its handle for its address, and calls the handle's close from within its own", async (t) => {
  const { server } = await listening(t, net.createServer())
  const handle = server._handle
  assert.deepEqual([handle.hasRef(), server.unref() && handle.hasRef()], [true, false])
  assert.equal(handle.close, Object.getPrototypeOf(handle).close)
  handle.getsockname = (into) => Object.assign(into, { port: 1 }) && 0
  assert.equal(server.address().port, 1)
  const { mock } = t.mock.method(handle, 'close')
  server.close()
  assert.equal(mock.callCount(), 1)
})

test('an HTTP socket has a parser until an upgrade, and its input passes push once it has had a data listener', async (t) => {
  const { server, connect } = await listening(t, http.createServer())
  connect().write('GET / HTTP/1.1\r\nhost: a\r\nconnection: upgrade\r\nupgrade: x\r\n\r\n')
  const [socket] = await once(server, 'connection')
  assert.ok(socket.parser)
  const listener = () => {}
  const { mock } = t.mock.method(socket.on('data', listener).off('data', listener), 'push')
  await once(server, 'upgrade')
  assert.match(String(mock.calls[0].arguments[0]), /^GET/)
  assert.ok(!socket.parser)
  socket.destroy()
})

test('bytes that are pushed on an HTTP socket are parsed, and _header has the headers of writeHead', async (t) => {
  const { server, connect } = await listening(t, http.createServer())
  server.on('connection', (socket) => socket.on('data', () => {}).push(Buffer.from(REQUEST)))
  connect()
  const [, response] = await once(server, 'request')
  assert.match(response.writeHead(200, { 'content-type': 'text/event-stream' })._header, /text\/event-stream/)
})

test('the parser tells of the first byte of each request, and the server leaves that callback free', async (t) => {
  const { server, connect } = await listening(t, http.createServer())
  connect().write(`${REQUEST}GE`)
  const [{ parser }] = await once(server, 'connection')
  assert.ok(!parser[parser.constructor.kOnMessageBegin])
  const onBegin = t.mock.fn()
  parser[parser.constructor.kOnMessageBegin] = onBegin
  await once(server, 'request')
  assert.equal(onBegin.mock.callCount(), 2)
})

test("a server accepts by its handle's listen, and a socket connects by its handle's connect", async (t) => {
  const { server } = await listening(t, net.createServer())
  const tcp = Object.getPrototypeOf(server._handle)
  const listen = t.mock.method(tcp, 'listen').mock
  const { connect } = await listening(t, net.createServer())
  assert.deepEqual(listen.calls[0].arguments, [511])
  const [refused] = [...getSystemErrorMap()].find(([, [name]]) => name === 'ECONNREFUSED')
  t.mock.method(tcp, 'connect', function (request) {
    setImmediate(() => request.oncomplete(refused, this, request, false, false))
    return 0
  })
  const [error] = await once(connect(), 'error')
  assert.match(error.message, /^connect ECONNREFUSED 127\.0\.0\.1:\d+$/)
})

test('a message whose cmd begins with NODE_ is emitted only as an internalMessage', async () => {
  const script = "process.send({ cmd: 'NODE_TYPEWERK' }), process.send('plain')"
  const child = spawn(process.execPath, ['-e', script], { stdio: ['ignore', 'inherit', 'inherit', 'ipc'] })
  const [[internal], [plain]] = await Promise.all([once(child, 'internalMessage'), once(child, 'message')])
  assert.deepEqual([internal, plain], [{ cmd: 'NODE_TYPEWERK' }, 'plain'])
})

test("a socket begins to read by its handle's readStart", async (t) => {
  const { server, connect } = await listening(t, net.createServer({ pauseOnConnect: true }))
  connect().write('x')
  const [socket] = await once(server, 'connection')
  assert.equal(socket._handle.readStop(), 0)
  const { mock } = t.mock.method(socket._handle, 'readStart')
  await once(socket.resume(), 'data')
  assert.equal(mock.callCount(), 1)
  socket.destroy()
})

test('a TLS server keeps the key and the certificate that it was given', (t) => {
  t.mock.method(tls, 'createSecureContext', () => ({ context: {} }))
  const { key, cert } = tls.createServer({ key: 'k', cert: 'c' })
  assert.deepEqual([key, cert], ['k', 'c'])
})

test('a channel adds just these properties and listeners to process, and keeps its pipe under kChannelHandle', async (t) => {
  const script = `const key = Object.getOwnPropertySymbols(process).find(({ description }) => description === 'kChannelHandle')
    const names = (event) => process.listeners(event).map(({ name }) => name)
    console.log(JSON.stringify({ keys: Object.getOwnPropertyNames(process), pipe: typeof process[key]?.readStop,
      listeners: [...names('newListener'), ...names('removeListener')], internal: process.listenerCount('internalMessage') }))`
  const child = spawn(process.execPath, ['-e', script], { stdio: ['ignore', 'pipe', 'inherit', 'ipc'] })
  const linked = JSON.parse((await child.stdout.toArray()).join(''))
  const plain = await nodeJson(writeTree(t, {}), ['-e', script])
  const added = (field) => linked[field].filter((name) => !plain[field].includes(name))
  const shown = added('keys').filter((key) => !['_channel', '_handleQueue', '_pendingMessage'].includes(key))
  assert.deepEqual(shown.sort(), ['_disconnect', '_send', 'channel', 'connected', 'disconnect', 'send'])
  assert.deepEqual(
    added('listeners').map((name) => ['', 'onNewListener', 'onRemoveListener'].includes(name)),
    [true, true],
  )
  assert.deepEqual([linked.pipe, linked.internal, plain.internal], ['function', 1, 0])
})

test('send takes a bare handle, and _send on a new receiver sends each one at once, though the process then blocks', async (t) => {
  const { server } = await listening(t, net.createServer())
  const script = `process.on('message', (_, handle) => {
      for (;;) {
        process._send.call({ connected: true }, {}, handle, { swallowErrors: true }, () => {})
        if (require('node:fs').readSync(0, Buffer.alloc(1)) === 0) process.exit()
      }
    })`
  const child = spawn(process.execPath, ['-e', script], { stdio: ['pipe', 'inherit', 'inherit', 'ipc'] })
  t.after(() => child.kill())
  child.send({}, server._handle)
  for (const goOn of [() => child.stdin.write('!'), () => child.stdin.end()]) {
    const [, handle] = await once(child, 'message')
    const address = {}
    handle.getsockname(address)
    handle.close()
    assert.deepEqual(address, server.address())
    goOn()
  }
})

test('require goes through _load, load and _compile, which get the request, the file and the text', (t) => {
  const dir = writeTree(t, { 'a.cjs': 'exports.a = 1', 'b.mjs': 'export {}' })
  const [_load, load, _compile] = [
    [Module, '_load'],
    [Module.prototype, 'load'],
    [Module.prototype, '_compile'],
  ].map(([holder, key]) => t.mock.method(holder, key).mock)
  const require = createRequire(join(dir, 'parent.cjs'))
  const exports = require('./a.cjs')
  assert.deepEqual([_load.calls[0].arguments[0], _load.calls[0].arguments[1].path], ['./a.cjs', dir])
  assert.deepEqual([load.calls[0].arguments[0], load.calls[0].this.exports], [join(dir, 'a.cjs'), exports])
  assert.deepEqual(_compile.calls[0].arguments.slice(0, 2), ['exports.a = 1', join(dir, 'a.cjs')])
  require('./b.mjs')
  assert.equal(_compile.calls[1].arguments[2], 'module')
})

test("require skips resolution for a request that it has seen from the parent's path, and not from another path", (t) => {
  const parent = new Module(join(writeTree(t, { 'a.cjs': '' }), 'parent.cjs'))
  parent.filename = parent.id
  const { mock } = t.mock.method(Module, '_resolveFilename')
  const counts = ['', '', '/.'].map((suffix) => {
    parent.path += suffix
    Module._load('./a.cjs', parent)
    return mock.callCount()
  })
  assert.deepEqual(counts, [1, 1, 2])
})

test('appendFile and appendFileSync call the exported writeFile and writeFileSync', async (t) => {
  const file = join(writeTree(t, {}), 'log')
  const mocks = ['writeFile', 'writeFileSync'].map((name) => t.mock.method(fs, name).mock)
  fs.appendFileSync(file, 'a')
  await new Promise((resolve) => fs.appendFile(file, 'b', resolve))
  assert.deepEqual(
    mocks.map((mock) => mock.callCount()),
    [1, 1],
  )
})

test('the names of the async resources that a spare allows', () => {
  const types = []
  const hook = createHook({ init: (_, type) => types.push(type) }).enable()
  void [Promise.resolve(), new (process.getBuiltinModule('node:dns').Resolver)(), randomBytes(1)]
  hook.disable()
  // A newer Node makes no resource for random bytes.
  assert.deepEqual(new Set([...types, 'RANDOMBYTESREQUEST']), new Set(['PROMISE', 'DNSCHANNEL', 'RANDOMBYTESREQUEST']))
})

test('process counts its events in _eventsCount, and a lazy global is no getter once it has been read', async (t) => {
  const script = `const isGetter = () => 'get' in Object.getOwnPropertyDescriptor(globalThis, 'Blob')
    const count = process._eventsCount
    process.on('own', () => {}), Blob
    console.log(JSON.stringify([process._eventsCount - count, isGetter()]))`
  assert.deepEqual(await nodeJson(writeTree(t, {}), ['-e', script]), [1, false])
})
