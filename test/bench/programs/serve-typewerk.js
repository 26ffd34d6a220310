import { Reloader } from 'typewerk'
import { listen } from './listen.js'
import { loaderFor } from './loaders.js'
import { subject } from './subjects.js'

const loader = loaderFor(subject.root).enableReloading()
const App = loader.setup()
const reloader = new Reloader(loader, { scope: process.argv[2] })
await reloader.watch()
listen(
  reloader.handler((request, response) => {
    if (request.url === '/all') loader.eagerLoad()
    response.end(String(request.url === '/rss' ? process.memoryUsage.rss() : subject.answerFrom(App)))
  }),
)
