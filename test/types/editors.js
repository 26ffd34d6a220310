// Clients for the servers that editors talk to. Both give places as `{ file, line, column }`, counted from 0.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { TSC } from '../support/process.js'
import { CHECKOUT } from '../support/tree.js'

/** Each starts a server with `file` open. Renames are asked for as VS Code asks; the last also gives their text. */
export const EDITORS = {
  'TypeScript 5': (dir, file) => tsserver('typescript5', dir, file),
  'TypeScript 6': (dir, file) => tsserver('typescript6', dir, file),
  'TypeScript 7': languageServer,
}

async function tsserver(name, dir, opened) {
  const args = [join(CHECKOUT, 'node_modules', name, 'lib/tsserver.js'), '--disableAutomaticTypingAcquisition']
  const server = connect(dir, args, (message) => message.request_seq)
  const ask = async (command, args) => {
    const answer = await server.ask((seq) => `${JSON.stringify({ seq, type: 'request', command, arguments: args })}\n`)
    if (!answer.success) throw new Error(answer.message)
    return answer.body
  }
  const at = (command, { file, line, column }) => ask(command, { file, line: line + 1, offset: column + 1 })
  const place = ({ file, start }) => ({ file: join(file), line: start.line - 1, column: start.offset - 1 })
  await ask('configure', { preferences: { providePrefixAndSuffixTextForRename: true } })
  await ask('updateOpen', { openFiles: [{ file: opened }] })
  return {
    definitions: async (from) => (await at('definition', from)).map(place),
    implementations: async (from) => (await at('implementation', from)).map(place),
    references: async (from) => (await at('references', from)).refs.map(place),
    rename: async (from) =>
      (await at('rename', from)).locs.flatMap(({ file, locs }) => locs.map(({ start }) => place({ file, start }))),
    close: server.close,
  }
}

async function languageServer(dir, opened) {
  const frame = (message) => {
    const body = JSON.stringify({ jsonrpc: '2.0', ...message })
    return `Content-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`
  }
  const server = connect(dir, [TSC, '--lsp', '--stdio'], ({ id, method }) => {
    if (method === undefined) return id
    // The server waits for an answer to its own requests.
    if (id !== undefined) server.tell(frame({ id, result: null }))
  })
  const ask = async (method, params) => {
    const { result, error } = await server.ask((id) => frame({ id, method, params }))
    if (error) throw new Error(error.message)
    return result
  }
  const uriOf = (file) => pathToFileURL(file).href
  const at = (method, { file, line, column }, more) =>
    ask(`textDocument/${method}`, {
      textDocument: { uri: uriOf(file) },
      position: { line, character: column },
      ...more,
    })
  const place = ({ uri, range: { start } }) => ({ file: fileURLToPath(uri), line: start.line, column: start.character })
  await ask('initialize', { processId: process.pid, rootUri: uriOf(dir), capabilities: {} })
  server.tell(frame({ method: 'initialized', params: {} }))
  const textDocument = { uri: uriOf(opened), languageId: 'typescript', version: 1, text: readFileSync(opened, 'utf8') }
  server.tell(frame({ method: 'textDocument/didOpen', params: { textDocument } }))
  return {
    definitions: async (from) => (await at('definition', from)).map(place),
    implementations: async (from) => ((await at('implementation', from)) ?? []).map(place),
    references: async (from) => (await at('references', from, { context: { includeDeclaration: true } })).map(place),
    rename: async (from) =>
      Object.entries((await at('rename', from, { newName: 'Renamed' }))?.changes ?? {}).flatMap(([uri, edits]) =>
        edits.map(({ range, newText }) => ({
          ...place({ uri, range }),
          textFor: (name) => newText.replace('Renamed', name),
        })),
      ),
    close: server.close,
  }
}

/** Both servers put a Content-Length before what they send. `idOf` says which request a message answers. */
function connect(cwd, args, idOf) {
  const child = spawn(process.execPath, args, { cwd, stdio: ['pipe', 'pipe', 'ignore'] })
  const closed = once(child, 'close')
  const waiting = []
  let unread = Buffer.alloc(0)
  child.stdout.on('data', (chunk) => {
    unread = Buffer.concat([unread, chunk])
    for (let gap = unread.indexOf('\r\n\r\n'); gap >= 0; gap = unread.indexOf('\r\n\r\n')) {
      const end = gap + 4 + Number(/Content-Length: (\d+)/.exec(unread.subarray(0, gap))[1])
      if (unread.length < end) return
      const message = JSON.parse(unread.subarray(gap + 4, end))
      unread = unread.subarray(end)
      waiting[idOf(message)]?.(message)
    }
  })
  return {
    tell: (text) => child.stdin.writable && child.stdin.write(text),
    ask: (textFor) =>
      new Promise((resolve, reject) => {
        child.stdin.write(textFor(waiting.push(resolve) - 1))
        closed.then(() => reject(new Error('the server ended')))
      }),
    close() {
      child.stdin.end()
      return closed
    },
  }
}
