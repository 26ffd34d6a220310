#!/usr/bin/env node
// An old Node can't even link the commands, so the loader's check of the version has to run first.
import './node.js'

// The process of `run` becomes the program's, so it loads no other command.
if (process.argv[2] === 'run' || process.argv[2] === 'dev') import('../cli/run/start.js')
else import('./whole.js').then(() => import('../cli/main.js'))
