import { fs } from '../builtins.js'

let scratch: Buffer | undefined
let isOpening = false

/** Lets a wrapper of `fs.openSync` tell Typewerk's own reads from the program's. */
export function isBorrowing(): boolean {
  return isOpening
}

/**
 * A file's bytes, valid until the next call, or `undefined` if there are more than `limit`. A boot reads two small
 * files for each module, and `readFileSync` would add a `stat` and an allocation to each.
 */
export function borrowBytes(file: string, limit = Number.POSITIVE_INFINITY): Buffer | undefined {
  scratch ??= Buffer.allocUnsafeSlow(128 * 1024)
  const descriptor = open(file)
  try {
    // A network file system may give less than there is, so only an empty read is the end.
    let length = 0
    while (length < scratch.length) {
      const count = fs.readSync(descriptor, scratch, length, scratch.length - length, length)
      if (count === 0) return scratch.subarray(0, length)
      length += count
    }
    return fs.fstatSync(descriptor).size <= limit ? fs.readFileSync(descriptor) : undefined
  } finally {
    fs.closeSync(descriptor)
  }
}

function open(file: string): number {
  isOpening = true
  try {
    return fs.openSync(file, 'r')
  } finally {
    isOpening = false
  }
}
