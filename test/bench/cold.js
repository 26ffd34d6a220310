// A first start, with nothing in any cache, as in CI.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { toolPath } from '../support/tools.js'
import { CHECKOUT, link, writeFiles } from '../support/tree.js'
import { CONTROLLER } from './app.js'
import { boot } from './boot.js'
import { compare, interleave, medians } from './report.js'
import { generatedProject } from './workspace.js'

const TYPEWERK = ['../node_modules/typewerk/dist/cli.js', 'run', 'main.ts']
const ANSWER = { version: CONTROLLER.version, classes: 1000 }

async function commonJsProject(name, compilerOptions, main) {
  const dir = await generatedProject(name, 1000)
  writeFiles(dir, {
    'package.json': { name: 'bench-app', private: true },
    'tsconfig.json': { compilerOptions: { target: 'es2022', module: 'commonjs', strict: true, ...compilerOptions } },
    'main.ts': main,
  })
  link(dir, 'node_modules/typescript', join(CHECKOUT, 'node_modules/typescript5'))
  return dir
}

function editSources(dir, edit) {
  const names = readdirSync(join(dir, 'app'), { recursive: true }).map((name) => join('app', name))
  // ts-node doesn't take `.js` for `.ts`.
  for (const file of ['all.ts', ...names.filter((name) => name.endsWith('.ts'))].map((name) => join(dir, name)))
    writeFileSync(file, edit(readFileSync(file, 'utf8').replaceAll(".js'", "'")))
}

/** As in a NestJS app: each class has its imports injected, and has decorated fields, methods and parameters. */
function withDecorators(text) {
  if (!text.includes('export class')) return text
  const injected = [...text.matchAll(/^import \{ (\w+)/gm)].map(([, name], index) => `private used${index}: ${name}, `)
  return `import { Mark } from '../../../mark'\n${text}`
    .replace('export class', '@Mark()\nexport class')
    .replace('  constructor(', `  @Mark() state?: State\n  @Mark() since?: Date\n\n  constructor(${injected.join('')}`)
    .replace(/async (step[01])\(/g, '@Mark()\n  async $1(@Mark() ')
}

function mainPrinting(more) {
  return `import 'reflect-metadata'
    import * as all from './all'
    const Controller = all.ControllersItem0
    console.log(JSON.stringify({ version: Controller.version(), classes: Object.keys(all).length, ${more} }))`
}

async function race(title, rounds, boots) {
  const { ours, ...peers } = medians(await interleave(Math.ceil(rounds / 2), boots), ({ ms }) => ms)
  compare(title, 'ms', ours, peers, { atMost: 1 })
}

export async function coldCommonJs(rounds) {
  const dir = await commonJsProject('cold', {}, mainPrinting(''))
  await race('typewerk run, 1,000 CommonJS files, cold', rounds, {
    ours: boot(dir, TYPEWERK, ANSWER, { cold: true }),
    tsx: boot(dir, ['../node_modules/tsx/dist/cli.mjs', 'main.ts'], ANSWER, { cold: true }),
  })
}

/** tsx writes no metadata, so the peer is ts-node, which has no cache. */
export async function coldMetadata(rounds) {
  const options = { experimentalDecorators: true, emitDecoratorMetadata: true }
  const returned = "returned: Reflect.getMetadata('design:returntype', Controller.prototype, 'step0').name"
  const first = "first: Reflect.getMetadata('design:paramtypes', Controller)[0].name"
  const dir = await commonJsProject('cold-metadata', options, mainPrinting(`${returned}, ${first}`))
  editSources(dir, withDecorators)
  writeFiles(dir, { 'mark.ts': 'export const Mark = (): any => () => {}' })
  const answer = { ...ANSWER, returned: 'Promise', first: 'ServicesItem0' }
  await race('The same, with decorator metadata', rounds, {
    ours: boot(dir, TYPEWERK, answer, { cold: true }),
    'ts-node': boot(dir, [await toolPath('tsNode'), '--transpile-only', 'main.ts'], answer),
  })
}
