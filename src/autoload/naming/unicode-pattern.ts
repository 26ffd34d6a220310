const patterns = new Map<string, RegExp>()

/** V8 checks a literal when it parses the file, and for `\p{...}` that would cost every boot a millisecond. */
export function unicodePattern(source: string, flags = ''): RegExp {
  const pattern = patterns.get(flags + source) ?? new RegExp(source, `${flags}u`)
  patterns.set(flags + source, pattern)
  return pattern
}
