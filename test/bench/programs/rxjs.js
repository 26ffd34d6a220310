import { emitted, rxjsFiles } from './subjects.js'

const [tool, what] = process.argv.slice(2)
let modules
if (tool === 'typewerk') {
  const loader = (await import('./loaders.js')).loaderFor('src/internal')
  const Rx = loader.setup()
  if (what === 'all') loader.eagerLoad()
  modules = [Rx.observable.of, Rx.operators.map]
} else {
  if (what === 'all') await Promise.all(rxjsFiles().map((file) => import(`./${file}`)))
  modules = await Promise.all([import('./src/internal/observable/of.ts'), import('./src/internal/operators/map.ts')])
}
console.log(JSON.stringify({ seen: emitted(modules[0].of(1, 2, 3).pipe(modules[1].map((x) => x * 2))) }))
