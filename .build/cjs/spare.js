// `--require` also runs in the thread where Node keeps the hooks of `module.register`, which can't require an ES module.
const { isMainThread, parentPort } = require('node:worker_threads')
if (isMainThread || parentPort) require('../spare.js')
