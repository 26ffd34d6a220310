// The entry for bundlers and for Jest. Neither can load a second file later, so the tooling is imported here.
import { supplyTooling } from '../autoload/tooling.js'
import { tooling } from './tooling.js'

supplyTooling(() => tooling)

export * from './index.js'
