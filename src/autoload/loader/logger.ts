export type Logger = ((line: string) => void) | { debug(line: string): void }

export function writeLog(logger: Logger, tag: string, message: string): void {
  const line = `typewerk@${tag}: ${message}`
  if (typeof logger === 'function') logger(line)
  else logger.debug(line)
}

/** Standard error, if `DEBUG` asks for it. */
export function environmentLogger(): Logger | undefined {
  const wanted = (process.env.DEBUG ?? '').split(/[\s,]+/)
  const on = wanted.some((name) => /^(?:\*|typewerk(?::?\*)?)$/.test(name)) && !wanted.includes('-typewerk')
  return on ? (line) => console.error(line) : undefined
}
