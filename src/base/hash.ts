export function sha256(data: string | Buffer): string {
  return process.getBuiltinModule('node:crypto').hash('sha256', data, 'hex')
}
