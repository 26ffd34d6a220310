/** A recursive function, written as a generator that yields each call instead of making it. */
export type Recursion<T = void> = Generator<Recursion<unknown>, T, unknown>

/** Runs it with a stack on the heap, so that a chain of imports may be of any length. */
export function recurse<T>(outermost: Recursion<T>): T {
  const calls: Recursion<unknown>[] = [outermost]
  let outcome: unknown
  let failed = false
  for (let call = calls.at(-1); call; call = calls.at(-1)) {
    try {
      const step: IteratorResult<Recursion<unknown>> = failed ? call.throw(outcome) : call.next(outcome)
      failed = false
      outcome = step.done ? step.value : undefined
      if (step.done) calls.pop()
      else calls.push(step.value)
    } catch (error) {
      failed = true
      outcome = error
      calls.pop()
    }
  }
  if (failed) throw outcome
  return outcome as T
}
