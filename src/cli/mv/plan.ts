import type { Node } from 'oxc-parser'
import type { LoaderCore } from '../../autoload/loader/core.js'
import type { Source } from '../uses/source.js'
import type { Uses } from '../uses/uses.js'
import type { Saved } from './encoding.js'
import { FileEdits } from './file-edits.js'
import type { Move } from './move.js'

/** Something to tell the user about a file, or about a spot in its text. */
export interface Remark {
  readonly file: string
  readonly offset?: number
  readonly text: string
}

/** All that a move will do. Nothing is written until the whole plan is known. */
export class Plan {
  readonly edits = new Map<string, FileEdits>()
  /** What the move would break. One is enough to stop it. */
  readonly refusals: Remark[] = []
  /** What the move may break, where the text doesn't tell. */
  readonly doubts: Remark[] = []
  readonly move: Move
  readonly uses: Uses
  readonly cores: readonly LoaderCore[]
  readonly saved: ReadonlyMap<string, Saved>

  constructor(move: Move, uses: Uses, cores: readonly LoaderCore[], saved: ReadonlyMap<string, Saved>) {
    this.move = move
    this.uses = uses
    this.cores = cores
    this.saved = saved
  }

  editsOf({ file, text }: Source): FileEdits {
    const edits = this.edits.get(file) ?? new FileEdits(text, this.saved.get(file)?.isLegacy === true)
    this.edits.set(file, edits)
    return edits
  }

  refuse({ file }: Source, { start }: Pick<Node, 'start'>, text: string): void {
    this.refusals.push({ file, offset: start, text })
  }

  doubt({ file }: Source, { start }: Pick<Node, 'start'>, text: string): void {
    this.doubts.push({ file, offset: start, text })
  }

  /** The new text of each file that changes, by its present path. */
  texts(): Map<string, string> {
    const texts = [...this.edits].map(([file, edits]) => [file, edits.render()] as const)
    return new Map(texts.filter(([file, text]) => text !== this.saved.get(file)?.text).sort())
  }
}
