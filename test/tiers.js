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

/** Left to .ci/run: the files that install packages, drive other tools, take large inputs or repeat random edits. */
export const SLOW = [
  'bundling/bundles',
  'bundling/other-tools',
  'bundling/static-elsewhere',
  'bundling/static-equals-lazy',
  'cli/mv-random',
  'cli/real-trees',
  'dev/init',
  'dev/plain-restarts',
  'docs/examples',
  'installs/',
  'modules/extremes',
  'real-code',
  'reloading/blog',
  'reloading/partial-equals-full',
  'reloading/under-load',
  'runners/mocks-and-coverage',
  'runners/vitest',
  'runtimes/',
  'types/editor',
  'types/linters',
]
