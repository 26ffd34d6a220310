import { test } from 'node:test'
import { runOk, TSC } from '../support/process.js'
import { writeProject } from '../support/tree.js'

test("the adapters fit the frameworks' own types", async (t) => {
  const source = `
    import { createServer, type IncomingMessage } from 'node:http'
    import http2 from 'node:http2'
    import { serve } from '@hono/node-server'
    import Fastify from 'fastify'
    import { Hono } from 'hono'
    import { Loader, Reloader } from 'typewerk'
    const reloader = new Reloader(new Loader())
    createServer(reloader.handler((request, response) => {
      const typed: IncomingMessage = request
      // @ts-expect-error
      response.nothing(typed)
    }))
    http2.createServer(reloader.handler((request: http2.Http2ServerRequest, response: http2.Http2ServerResponse) => {}))
    await Fastify().register(reloader.fastify())
    serve({ fetch: reloader.fetch(new Hono().fetch) })
    const count: number = await reloader.wrap(async () => 1)`
  const compilerOptions = { module: 'nodenext', strict: true, noEmit: true, types: ['node'], skipLibCheck: true }
  const dir = writeProject(t, { 'tsconfig.json': { compilerOptions }, 'main.ts': source }, [
    '@types/node',
    '@hono/node-server',
    'fastify',
    'hono',
  ])
  await runOk(process.execPath, [TSC], { cwd: dir })
})
