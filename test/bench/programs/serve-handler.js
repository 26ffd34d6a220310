import { Loader, Reloader } from 'typewerk'
import { listen } from './listen.js'

const mode = process.argv[2]
const loader = new Loader().pushDir('app')
if (mode === 'watching') loader.enableReloading()
const App = loader.setup()
loader.eagerLoad()
const handler = (_request, response) => response.end(String(App.Controllers.Area0.ControllersItem0.version()))
if (mode === 'bare') listen(handler)
else {
  const reloader = new Reloader(loader)
  await reloader.watch()
  listen(reloader.handler(handler))
}
