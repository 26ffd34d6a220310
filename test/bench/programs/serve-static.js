import { serveWith } from './listen.js'
import { subject } from './subjects.js'

const load = (file) => import(`./${file}`)
await subject.loadAll(load)
serveWith(load)
