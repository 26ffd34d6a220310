// Each reload here may wait for ever, so a stream that held one up would hang its test.
import assert from 'node:assert/strict'
import { once } from 'node:events'
import { createServer, request, ServerResponse } from 'node:http'
import http2 from 'node:http2'
import { PassThrough, Readable } from 'node:stream'
import { describe, test } from 'node:test'
import { createAdaptorServer } from '@hono/node-server'
import express from 'express'
import fastify from 'fastify'
import Koa from 'koa'
import { WebSocket, WebSocketServer } from 'ws'
import { exporting, latch, listen, reloaderWith, turns } from './support.js'

const TYPE = 'text/event-stream; charset=utf-8'

async function start(t) {
  const app = await reloaderWith(t, { 'app/a.ts': exporting(1) }, { drainTimeout: Infinity })
  const read = () => app.reloader.wrap(() => app.App.A)
  await read()
  const readAfterSave = () => {
    app.write({ 'app/a.ts': exporting(2) })
    return read()
  }
  return { ...app, readAfterSave }
}

const endless = () => {
  const stream = new PassThrough()
  stream.write('data: hello\n\n')
  return stream
}

const EVENT_STREAMS = {
  'node:http': (reloader) => reloader.handler((_req, res) => res.writeHead(200, { 'Content-Type': TYPE }).write(':\n')),
  Express: (reloader) => express().use(reloader.middleware(), (_req, res) => res.type(TYPE).flushHeaders()),
  async Fastify(reloader) {
    const app = fastify().register(reloader.fastify())
    await app.get('/', (_request, reply) => reply.type(TYPE).send(endless())).ready()
    return app.server
  },
  Koa: (reloader) =>
    new Koa()
      .on('error', () => {})
      .use(reloader.koa())
      .use((context) => void Object.assign(context, { type: TYPE, body: endless() }))
      .callback(),
  fetch: (reloader) =>
    createAdaptorServer({
      fetch: reloader.fetch(() => new Response(Readable.toWeb(endless()), { headers: { 'content-type': TYPE } })),
      overrideGlobalObjects: false,
    }),
}

/** As express-ws and Fastify's plugin do: the request passes through the application, with a response that is never sent. */
const routingUpgrades = (route) =>
  createServer().on('upgrade', (req, socket) => {
    const response = new ServerResponse(req)
    response.assignSocket(socket)
    route(req, response)
  })

const UPGRADES = {
  "a listener for 'upgrade'": (reloader, accept) => createServer().on('upgrade', reloader.handler(accept)),
  Express: (reloader, accept) => routingUpgrades(express().use(reloader.middleware(), accept)),
  async Fastify(reloader, accept) {
    const app = fastify().register(reloader.fastify())
    await app.get('/', ({ raw }, reply) => void (reply.hijack() && accept(raw))).ready()
    return routingUpgrades(app.routing)
  },
  // With no listener for 'upgrade', Node takes it for an ordinary request.
  Koa: (reloader, accept) =>
    new Koa()
      .use(reloader.koa())
      .use((context) => accept(Object.assign(context, { respond: false }).req))
      .callback(),
}

describe('no reload waits for', { timeout: 60_000 }, () => {
  for (const [name, build] of Object.entries(EVENT_STREAMS)) {
    test(`an event stream under ${name}`, async (t) => {
      const { reloader, readAfterSave } = await start(t)
      const { body } = await fetch(await listen(t, await build(reloader)))
      assert.equal(await readAfterSave(), 2)
      await body.cancel()
    })
  }

  for (const [name, build] of Object.entries(UPGRADES)) {
    test(`a WebSocket under ${name}, which stays open`, async (t) => {
      const { reloader, readAfterSave, App } = await start(t)
      const sockets = new WebSocketServer({ noServer: true })
      const accept = (req) =>
        sockets.handleUpgrade(req, req.socket, Buffer.alloc(0), (socket) =>
          socket.on('message', () => reloader.wrap(() => socket.send(String(App.A)))),
        )
      const client = new WebSocket(await listen(t, await build(reloader, accept)))
      t.after(() => client.terminate())
      await once(client, 'open')
      assert.equal(await readAfterSave(), 2)
      client.send('again')
      assert.equal(String((await once(client, 'message'))[0]), '2')
    })
  }

  test('an event stream over HTTP/2', async (t) => {
    const { reloader, readAfterSave } = await start(t)
    const server = http2.createServer(EVENT_STREAMS['node:http'](reloader))
    await once(server.listen(0, '127.0.0.1'), 'listening')
    const session = http2.connect(`http://127.0.0.1:${server.address().port}`)
    t.after(() => session.destroy() ?? server.close())
    await once(session.request(), 'response')
    assert.equal(await readAfterSave(), 2)
  })
})

for (const [ending, headers, finish] of [
  ['becomes a stream', {}, (res) => res.writeHead(200, { 'content-type': TYPE })],
  ['has had an ordinary answer to its offer of an upgrade', { upgrade: 'h2c' }, (res) => res.end()],
]) {
  test(`a request holds up the reload until it ${ending}`, { timeout: 60_000 }, async (t) => {
    const { reloader, readAfterSave, counts } = await start(t)
    const handled = latch()
    const handler = reloader.handler((req, res) => {
      if (req.headers.upgrade) res.write('half')
      handled.open(res)
    })
    request(await listen(t, handler), { headers })
      .on('error', () => {})
      .end()
    const response = await handled
    const queued = readAfterSave()
    await turns(200)
    assert.equal(counts.reloads, 0)
    finish(response)
    assert.equal(await queued, 2)
  })
}

test('work that a stream wraps is a unit of its own, which sees a save', { timeout: 60_000 }, async (t) => {
  const { reloader, write, App } = await start(t)
  const handler = reloader.handler(async (_req, res) => {
    res.setHeader('content-type', TYPE)
    write({ 'app/a.ts': exporting(2) })
    res.end(`data: ${await reloader.wrap(() => App.A)}`)
  })
  assert.equal(await (await fetch(await listen(t, handler))).text(), 'data: 2')
})
