/** One file that init writes. */
export interface Change {
  readonly path: string
  readonly text: string
  /** What is different, in words, if the file exists. */
  readonly summary?: string
}
