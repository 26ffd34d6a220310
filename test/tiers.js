// Which test files run when. Each entry is a part of a path below test/.

/** For `npm run test:quick`: the files that need few child processes, and install nothing. */
export const QUICK = [
  'layout.test',
  'loader/',
  'cli/console',
  'cli/tree',
  'docs/claims',
  'modules/debugging',
  'modules/language',
  'modules/node-facts',
  'modules/saved-files',
  'modules/tsconfig',
  'modules/typescript',
  'reloading/adapters',
  'reloading/executor',
  'reloading/failure',
  'reloading/hooks',
  'reloading/interlock',
  'reloading/partial-reload',
  'reloading/rules',
]

/** Left to .ci/run: the files that install and drive other bundlers, package managers, runtimes and editors. */
export const SLOW = [
  'bundling/other-tools',
  'installs/package-managers',
  'installs/plug-n-play',
  'runners/mocks-and-coverage',
  'runners/vitest',
  'runtimes/',
  'types/editor',
  'types/linters',
]
