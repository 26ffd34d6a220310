// The commands load this in place of a generated file, which may be missing or stale.
export default undefined
