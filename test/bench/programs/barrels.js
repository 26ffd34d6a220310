import { Loader } from 'typewerk'

const App = new Loader().pushDir(`${process.argv[2]}/app`).asBarrel('.').setup()
console.log(JSON.stringify({ version: App.Controllers.Area0.ControllersItem0.version() }))
