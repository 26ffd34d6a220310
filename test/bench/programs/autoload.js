import { Loader } from 'typewerk'

const [base, eager] = process.argv.slice(2)
const loader = new Loader().pushDir(`${base}/app`)
const App = loader.setup()
const answer = {}
if (eager) {
  answer.classes = 0
  loader.onLoad((_cpath, value) => {
    if (typeof value === 'function') answer.classes++
  })
  loader.eagerLoad()
  answer.rss = process.memoryUsage.rss()
}
console.log(JSON.stringify({ ...answer, version: App.Controllers.Area0.ControllersItem0.version() }))
