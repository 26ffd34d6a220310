import { hot } from 'hot-hook'

await hot.init({ root: import.meta.filename, boundaries: ['./all.ts', './app/**/*.ts', './src/**/*.ts'] })
const { serveWith } = await import('./listen.js')
serveWith((file) => import(`./${file}`, import.meta.hot?.boundary ?? { with: { hot: 'true' } }))
