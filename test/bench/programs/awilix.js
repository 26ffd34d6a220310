import { asValue, createContainer, RESOLVER } from 'awilix'

// awilix registers default exports, and named ones that carry its mark.
Function.prototype[RESOLVER] = { register: asValue }
const container = await createContainer().loadModules(['dist/app/**/*.js'], { esModules: true })
const classes = Object.keys(container.registrations).length
console.log(JSON.stringify({ version: container.resolve('ControllersItem0').version(), classes }))
