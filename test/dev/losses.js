const wrapCompile = (body) => `const { prototype } = require('node:module'), { _compile } = prototype
  prototype._compile = function (source, file, format) { ${body} }`

/** Each preload takes one thing away from Typewerk, and leaves Node and tsx working. */
export const LOSSES = {
  'no Module.prototype._compile for ES modules': wrapCompile(
    `if (format === 'module' && !require('node:fs').existsSync(file)) throw new TypeError('no such format')
    return _compile.call(this, source, file, format)`,
  ),
  'no handle on an ES module': wrapCompile(`const result = _compile.call(this, source, file, format)
    if (!require('node:fs').existsSync(file))
      for (const key of Object.getOwnPropertySymbols(this)) if (key.description === 'kRequiredModuleSymbol') delete this[key]
    return result`),
  'no process.reallyExit': `const { reallyExit } = process
    delete process.reallyExit
    process.once('exit', () => Object.assign(process, { reallyExit }))`,
  "oxc-parser can't be loaded": `const { dlopen } = process
    process.dlopen = (module, file) => { if (file.includes('oxc-')) throw new Error('wrong system'); dlopen(module, file) }`,
}
