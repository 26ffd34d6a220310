// For TypeScript, for reloading, and for whatever Node can't load synchronously by itself.

export { ReloadGroup } from '../../autoload/tracking/reload-group.js'
export { denoSource } from '../../run/sources/deno-source.js'
export { diskSource } from '../../run/sources/disk-source.js'
export { parsedFacts } from '../../run/sources/parsed-facts.js'
