// What the servers serve. `load` takes a path in the project and gives its exports, in each tool's own way.
import { readdirSync } from 'node:fs'

export function rxjsFiles() {
  // umd.ts is a build entry that imports every public barrel.
  const names = readdirSync('src/internal', { recursive: true }).filter(
    (name) => name.endsWith('.ts') && name !== 'umd.ts',
  )
  return names.map((name) => `src/internal/${name.replaceAll('\\', '/')}`)
}

export function doubled(of, map, ...values) {
  const seen = []
  of(...values)
    .pipe(map((x) => x * 2))
    .subscribe((x) => seen.push(x))
  return seen
}

export const SUBJECTS = {
  generated: {
    root: 'app',
    loadAll: (load) => load('all.ts'),
    answer: async (load) => (await load('app/controllers/area0/controllers-item0.ts')).ControllersItem0.version(),
    answerFrom: (App) => App.Controllers.Area0.ControllersItem0.version(),
  },
  rxjs: {
    root: 'src/internal',
    loadAll: (load) => Promise.all(rxjsFiles().map((file) => load(file))),
    async answer(load) {
      const [{ of }, { map }] = [
        await load('src/internal/observable/of.ts'),
        await load('src/internal/operators/map.ts'),
      ]
      return doubled(of, map, 1)
    },
    answerFrom: (Rx) => doubled(Rx.observable.of.of, Rx.operators.map.map, 1),
  },
}

export const subject = SUBJECTS[process.argv.at(-1)]
