import { mkdtempSync, rmSync } from 'node:fs'
import { createServer, type Socket } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { fileURLToPath } from 'node:url'
import { ADDRESS, type FetchRequest } from './internals.js'

interface GraphNode {
  readonly importers: Set<GraphNode>
}

interface Environment {
  readonly moduleGraph: {
    getModuleById(id: string): GraphNode | undefined
    getModuleByUrl(url: string): Promise<GraphNode | undefined>
  }
}

interface Project {
  readonly config: { setupFiles: string[] }
  readonly vite: { readonly environments: Readonly<Record<string, Environment>> }
  provide(key: string, value: string): void
  _fetcher(url: string, importer: string | undefined, environment: Environment, copyToDisk: false): Promise<object>
}

/** What Vitest gives a plugin's `configureVitest`. */
export interface VitestContext {
  readonly project: Project
  readonly vitest: { readonly version: string; onClose(callback: () => void): void }
}

/**
 * Vitest's workers can only ask for compiled modules asynchronously, and a read can't wait. So this serves the same
 * modules on a private socket, a line of JSON each, which a worker can block on.
 */
export function serveModules({ project, vitest }: VitestContext): void {
  if (typeof project._fetcher !== 'function') {
    throw new Error(`Typewerk's plugin supports Vitest 4, but this is ${vitest.version}\n  Install vitest@4`)
  }
  const directory = mkdtempSync(join(tmpdir(), 'typewerk-'))
  const address = join(process.platform === 'win32' ? '\\\\?\\pipe' : '', directory, 's')
  const server = createServer((socket) => answer(socket.unref(), project))
  server.listen(address).unref()
  vitest.onClose(() => {
    server.close()
    rmSync(directory, { recursive: true, force: true })
  })
  project.provide(ADDRESS, address)
  project.config.setupFiles.unshift(fileURLToPath(new URL('./vitest-setup.js', import.meta.url)))
}

async function fetchModule(project: Project, { url, importer, environment, testFile }: FetchRequest): Promise<object> {
  const server = project.vite.environments[environment] as Environment
  try {
    return await project._fetcher(url, importer, server, false)
  } finally {
    // Watch mode finds the tests to run again by going up imports, and a read is none. A broken file counts too.
    const test = importer === undefined && testFile !== undefined && server.moduleGraph.getModuleById(testFile)
    if (test) (await server.moduleGraph.getModuleByUrl(url))?.importers.add(test)
  }
}

function answer(socket: Socket, project: Project): void {
  // A worker that Vitest ends leaves without a goodbye.
  const lines = createInterface({ input: socket }).on('error', () => socket.destroy())
  lines.on('line', async (line) => {
    let reply: object
    try {
      reply = { fetched: await fetchModule(project, JSON.parse(line)) }
    } catch (error) {
      const { message, code } = error as { message?: string; code?: string }
      reply = { error: { message: message ?? String(error), code } }
    }
    if (socket.writable) socket.write(`${JSON.stringify(reply)}\n`)
  })
}
