export interface PluginOptions {
  /**
   * The module that calls `setup`, if another one makes the loader. Relative to the bundler's root.
   * Default: found from package.json, as on the command line.
   */
  target?: string
}
