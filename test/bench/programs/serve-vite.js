import { createServer, createServerModuleRunner } from 'vite'
import { serveWith } from './listen.js'

const server = { middlewareMode: true, ws: false, watch: { ignored: ['**/.tmp/**'] } }
const vite = await createServer({ configFile: false, appType: 'custom', logLevel: 'silent', server })
// Without HMR the runner asks the server at each import, and evaluates only what changed. With it, a save runs all.ts again.
const runner = createServerModuleRunner(vite.environments.ssr, { hmr: false })
serveWith((file) => runner.import(`/${file}`))
