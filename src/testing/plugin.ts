import { mkdtempSync, rmSync } from 'node:fs'
import { createServer, type Socket } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { fileURLToPath } from 'node:url'
import { type Methods, workerMethods } from './internals/server.js'
import { type Call, PROVIDED, type Provided } from './protocol.js'
import { checkInstalledVersion, checkVersion } from './versions.js'

interface GraphNode {
  readonly importers: Set<GraphNode>
}

interface Environment {
  readonly moduleGraph: {
    getModuleById(id: string): GraphNode | undefined
    getModulesByFile(file: string): Set<GraphNode> | undefined
  }
}

interface Project {
  readonly config: { setupFiles: string[] }
  readonly vite: { readonly environments: Readonly<Record<string, Environment>> }
  provide(key: string, value: Provided): void
}

/** What Vitest gives a plugin's `configureVitest`. */
interface VitestContext {
  readonly project: Project
  readonly vitest: { readonly version: string; readonly distPath: string; onClose(callback: () => void): void }
}

export function vitestPlugin() {
  return {
    name: 'typewerk:vitest',
    configResolved({ plugins }: { plugins: ReadonlyArray<{ name: string }> }) {
      if (plugins.some(({ name }) => name.startsWith('vitest:'))) checkInstalledVersion()
    },
    configureVitest: serveModules,
  }
}

/**
 * Vitest's workers can only ask for compiled modules asynchronously, and a read can't wait. So this serves the same
 * modules on a private socket, a line of JSON each, which a worker can block on.
 */
async function serveModules({ project, vitest }: VitestContext): Promise<void> {
  const { version, distPath } = vitest
  checkVersion(version)
  const methods = await workerMethods(vitest, project)
  const directory = mkdtempSync(join(tmpdir(), 'typewerk-'))
  const address = join(process.platform === 'win32' ? '\\\\?\\pipe' : '', directory, 's')
  const server = createServer((socket) => answer(socket.unref(), (call) => carryOut(call, methods, project)))
  server.listen(address).unref()
  vitest.onClose(() => {
    server.close()
    rmSync(directory, { recursive: true, force: true })
  })
  project.provide(PROVIDED, { address, version, distPath })
  project.config.setupFiles.unshift(fileURLToPath(new URL('./vitest-setup.js', import.meta.url)))
}

async function carryOut({ method, args, read }: Call, methods: Methods, project: Project): Promise<unknown> {
  try {
    return await methods[method](...args.map((arg) => arg ?? undefined))
  } finally {
    if (read?.by !== undefined) noteRead(project, read.file, read.by)
  }
}

/** Watch mode follows imports to the tests that a save affects, so a read is recorded as an import, even if it fails. */
function noteRead(project: Project, file: string, testFile: string): void {
  for (const { moduleGraph } of Object.values(project.vite.environments)) {
    const test = moduleGraph.getModuleById(testFile)
    if (test) for (const node of moduleGraph.getModulesByFile(file) ?? []) node.importers.add(test)
  }
}

function answer(socket: Socket, resultOf: (call: Call) => Promise<unknown>): void {
  // Vitest ends a worker without closing its socket, which shows here as an error.
  const lines = createInterface({ input: socket }).on('error', () => socket.destroy())
  lines.on('line', async (line) => {
    let reply: object
    try {
      reply = { result: await resultOf(JSON.parse(line)) }
    } catch (error) {
      const { message, code } = error as { message?: string; code?: string }
      reply = { error: { message: message ?? String(error), code } }
    }
    if (socket.writable) socket.write(`${JSON.stringify(reply)}\n`)
  })
}
