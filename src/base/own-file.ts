import { fileURLToPath } from 'node:url'

/** A file of Typewerk's build, by its path from dist/. */
export function ownFile(name: string): string {
  return fileURLToPath(new URL(name, import.meta.url))
}
