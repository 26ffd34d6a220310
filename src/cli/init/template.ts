import type { Format } from '../../node/loaded-module.js'

export const ENTRY = 'src/server.ts'
export const SETUP_MODULE = 'src/app.ts'
export const TYPES = ['src/app.gen.ts', 'src/app.gen']
export const TEST = 'test/greeter.test.ts'
export const TYPESCRIPT_VERSION = '7.1.2'

export function scriptsFor(outDir: string): Record<string, string> {
  // tsc never deletes a file, and the old output of a renamed one would still be a name. Windows has no `rm`.
  const empty = `node -e "fs.rmSync('${outDir}', { recursive: true, force: true })"`
  return {
    dev: `typewerk dev ${ENTRY}`,
    test: 'node --import typewerk/register --test test/*.test.ts',
    build: `typewerk types && ${empty} && tsc`,
    start: `node --enable-source-maps ${outDir}/server.js`,
  }
}

/** A small server that reloads, in the module format that the package has. */
export function serverFiles(format: Format, outDir: string): Record<string, string> {
  const [imports, self, root] =
    format === 'module'
      ? ['', 'import.meta.url', "new URL('./app', import.meta.url)"]
      : ["import { join } from 'node:path'\n", '__filename', "join(__dirname, 'app')"]
  return {
    '.gitignore': `node_modules\n${outDir}\n.env\n`,

    'tsconfig.json': `{
  "compilerOptions": {
    "target": "es2022",
    "module": "nodenext",
    "types": ["node"],
    "strict": true,
    "isolatedModules": true,
    "skipLibCheck": true,
    "sourceMap": true,
    "rootDir": "src",
    "outDir": "${outDir}"
  },
  "include": ["src"]
}
`,

    [SETUP_MODULE]: `${imports}import { Loader } from 'typewerk'
import type { App as Names } from './app.gen.js'

/** True when run from source, and false after tsc. */
export const dev = ${self}.endsWith('.ts')

// Each file in src/app is a name: src/app/greeter.ts is App.Greeter.
// With \`strict\`, a mistyped name is an error, and not undefined.
export const loader = new Loader<Names>({ strict: true }).pushDir(${root})
// In lib, each export is a name: kebabCase in src/app/lib/text.ts is App.Lib.kebabCase.
loader.asBarrel('lib')
if (dev) loader.enableReloading()

export const App = loader.setup()
`,

    [ENTRY]: `import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { Reloader } from 'typewerk'
import { App, dev, loader } from './app.js'

if (!dev) loader.eagerLoad()
const reloader = new Reloader(loader, { types: true })

// A name that is read inside the handler is always the saved code.
const server = createServer(reloader.handler((request, response) => App.Router.handle(request, response)))

const { PORT = 3000, HOST = dev ? '127.0.0.1' : undefined } = process.env
server.listen(Number(PORT), HOST, () => {
  console.log(\`Listening at http://localhost:\${(server.address() as AddressInfo).port}\`)
})
`,

    'src/app/router.ts': `import type { IncomingMessage, ServerResponse } from 'node:http'
import { App, loader } from '../app.js'

type Controller = object & { show?(url: URL): string | Promise<string> }

// Each file in controllers is a route: controllers/admin/blog-posts-controller.ts answers at /admin/blog-posts.
const routes = new Map<string, new () => Controller>()
for (const { name, value } of loader.list(App.Controllers, { deep: true })) {
  const path = App.Lib.kebabCase(name.replace(/Controller$/, '')).replaceAll('.', '/')
  routes.set(path === 'home' ? '/' : \`/\${path}\`, value)
}

export class Router {
  static async handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const url = new URL(request.url ?? '/', 'http://localhost')
    const Route = routes.get(url.pathname)
    const text = Route && (await new Route().show?.(url))
    response.writeHead(text === undefined ? 404 : 200, { 'content-type': 'text/plain; charset=utf-8' })
    response.end(text ?? 'Not found\\n')
  }
}
`,

    'src/app/controllers/home-controller.ts': `import { App } from '../../app.js'

export class HomeController {
  show(url: URL): string {
    return new App.Greeter().greet(url.searchParams.get('name') ?? 'world')
  }
}
`,

    'src/app/lib/text.ts': `export function kebabCase(name: string): string {
  return name.replace(/([a-z\\d])([A-Z])/g, '$1-$2').toLowerCase()
}
`,

    [TEST]: `import assert from 'node:assert/strict'
import { test } from 'node:test'
import { App } from '../src/app.js'

test('the greeter greets by name', () => {
  assert.equal(new App.Greeter().greet('Ada'), 'Hello, Ada!\\n')
})
`,

    'test/tsconfig.json': `{
  // The tests get their types from this file, and stay out of the build.
  "extends": "../tsconfig.json",
  "compilerOptions": { "rootDir": "..", "noEmit": true },
  "include": [".", "../src"]
}
`,

    'src/app/greeter.ts': `export class Greeter {
  greet(name: string): string {
    return \`Hello, \${name}!\\n\`
  }
}
`,
  }
}
