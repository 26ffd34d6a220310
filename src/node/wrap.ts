// biome-ignore lint/suspicious/noExplicitAny: it wraps functions of Node's whatever their parameters
type Around = (proceed: () => any, args: any[], receiver: any) => unknown

/** Puts `around` in front of a method. A Proxy keeps its name, its length and what `util.promisify` looks for. */
export function wrapMethod(holder: object, name: string, around: Around): void {
  const original = Reflect.get(holder, name)
  if (typeof original !== 'function') return
  const apply = (_: unknown, receiver: unknown, args: unknown[]) =>
    around(() => Reflect.apply(original, receiver, args), args, receiver)
  Reflect.set(holder, name, new Proxy(original, { apply }))
}
