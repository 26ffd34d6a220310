/** The command pauses this, so that a Reloader in its target writes nothing. */
export const typesKeeper = { paused: false }
