// `--require` also runs in the thread where Node keeps the hooks of `module.register`, which is no part of the program.
const { isMainThread, parentPort } = require('node:worker_threads')
if (isMainThread || parentPort) require('../register.js')
else require('./typewerk-hook-thread.js').skipProjectPreloads()
