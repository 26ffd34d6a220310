const tables: Array<Map<string, unknown>> = []

/** Remembers what `look` finds on disk for each key, until `forgetDisk`. */
export function untilReload<T>(look: (key: string) => T): (key: string) => T {
  const table = new Map<string, T>()
  tables.push(table)
  return (key) => {
    const known = table.get(key)
    if (known !== undefined || table.has(key)) return known as T
    const found = look(key)
    table.set(key, found)
    return found
  }
}

/** Called at each setup and reload, and after a failed load, since the user may change any file before the next load. */
export function forgetDisk(): void {
  for (const table of tables) table.clear()
}
