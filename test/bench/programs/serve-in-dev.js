// A server as the guide has it: with a Reloader, and with no call of `watch()`.
import { Loader, Reloader } from 'typewerk'
import { listen } from './listen.js'

const loader = new Loader().pushDir('app').enableReloading()
const App = loader.setup()
listen(
  new Reloader(loader).handler((request, response) => {
    response.end(request.url === '/up' ? 'up' : String(App.Controllers.Area0.ControllersItem0.version()))
  }),
)
