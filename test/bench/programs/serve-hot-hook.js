import { hot } from 'hot-hook'
import { serveWith } from './listen.js'
import { subject } from './subjects.js'

await hot.init({ root: import.meta.filename, boundaries: subject.boundaries })
serveWith((file) => import(`./${file}`))
