import { Inflector, Loader } from 'typewerk'

export function loaderFor(root) {
  if (root === 'app') return new Loader().pushDir(root)
  // Whole modules, since some files of rxjs hold only types or several functions.
  return new Loader({ inflector: new Inflector({ case: 'preserve' }) }).pushDir(root).asModule('.').ignore('umd.ts')
}
