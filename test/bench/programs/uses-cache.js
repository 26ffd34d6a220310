// Loads every file, and says whether that took the compiler.
import { createRequire } from 'node:module'
import { Loader } from 'typewerk'

const loader = new Loader().pushDir('app').enableReloading()
loader.setup()
loader.eagerLoad()
const loaded = Object.keys(createRequire(import.meta.url).cache)
console.log(JSON.stringify({ hasCompiled: loaded.some((file) => file.includes('@oxc-transform')) }))
