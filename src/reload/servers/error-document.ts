import { relative } from 'node:path'
import { pathToFileURL } from 'node:url'
import type { Call } from '../../base/call-stack.js'
import { isWithin, toPosix } from '../../base/paths.js'
import type { SourcePosition } from '../../base/text/code-frame.js'
import type { Explanation } from '../../base/text/explanation.js'
import { printableLines } from '../../base/text/terminal-text.js'

/** In an answer, the version of the code that failed. A request that has it asks only whether that is still so. */
export const VERSION_HEADER = 'x-typewerk-error'

export const SCRIPT = `
const { version } = document.documentElement.dataset
async function poll() {
  const headers = { '${VERSION_HEADER}': version }
  const answer = await fetch(location.href, { method: 'HEAD', headers, cache: 'no-store', redirect: 'manual' }).catch(() => {})
  if (answer && answer.headers.get('${VERSION_HEADER}') !== version) location.reload()
  else setTimeout(poll, 300)
}
setTimeout(poll, 300)
`

const STYLE = `
:root { color-scheme: light dark; --back: #fafaf9; --card: #fff; --text: #1c1917; --soft: #6b645f; --rule: #e2dfdc;
  --bad: #b42318; --row: #fdeceb; --link: #1d5bbf; --tip: #eef6ee }
@media (prefers-color-scheme: dark) { :root { --back: #161514; --card: #1f1e1c; --text: #ece9e6; --soft: #a39d97;
  --rule: #36332f; --bad: #ff9c93; --row: #3d211f; --link: #8db8ff; --tip: #1d2a20 } }
body { margin: 0; background: var(--back); color: var(--text); font: 15px/1.55 system-ui, sans-serif }
main { max-width: 60rem; margin: 0 auto; padding: 2.5rem 1.25rem }
h1, h2 { margin: 0; color: var(--bad); font-size: 1rem; font-weight: 600 }
.message { margin: .25rem 0 1.25rem; font-size: 1.25rem; line-height: 1.4; white-space: pre-wrap; overflow-wrap: anywhere }
pre, .place, li, summary { font: 13px/1.6 ui-monospace, Menlo, Consolas, monospace }
pre { margin: 0; overflow-x: auto; tab-size: 2 }
.remedy { margin-bottom: 1.25rem; padding: .75rem 1rem; border-radius: 8px; background: var(--tip); white-space: pre-wrap }
figure { margin: 0 0 1.25rem; border: 1px solid var(--rule); border-radius: 8px; background: var(--card); overflow: hidden }
.place { padding: .5rem 1rem; border-bottom: 1px solid var(--rule); overflow-wrap: anywhere }
figure pre { padding: .5rem 0 }
figure span { display: block; min-width: fit-content; padding: 0 1rem }
.here { background: var(--row) }
.caret { color: var(--bad) }
a { color: var(--link); text-underline-offset: 3px }
ol { margin: 0; padding: 0; list-style: none; overflow-wrap: anywhere }
details, footer { color: var(--soft) }
summary { cursor: pointer }
details ol { padding-left: 1rem }
section section { margin-top: 1.5rem; padding-left: 1.25rem; border-left: 3px solid var(--rule) }
section section .message { font-size: 1rem }
footer { margin-top: 2rem; font-size: 13px }
`

/** The page for a browser. All of the error is text in it, and it loads nothing. */
export function errorDocument(explanation: Explanation, version: string): string {
  const title = `${explanation.name}: ${explanation.message.split('\n', 1).join()}`
  return `<!doctype html>
<html lang="en" data-version="${escaped(version)}">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escaped(title)}</title>
<style>${STYLE}</style>
<main>
${section(explanation, true)}
<footer>Typewerk reloads this page when you have saved a fix.</footer>
</main>
<script>${SCRIPT}</script>
</html>
`
}

function section({ name, message, remedy, position, frame, calls, causes }: Explanation, isFirst: boolean): string {
  return [
    `<section>${isFirst ? `<h1>${escaped(name)}</h1>` : `<h2>Caused by ${escaped(name)}</h2>`}`,
    `<p class="message">${escaped(message)}</p>`,
    remedy && `<pre class="remedy">${escaped(remedy)}</pre>`,
    position && `<figure><figcaption class="place">${linkTo(position)}</figcaption><pre>${rows(frame)}</pre></figure>`,
    calls.length > 0 && `<ol>${callList(calls)}</ol>`,
    ...causes.map((cause) => section(cause, false)),
    '</section>',
  ]
    .filter(Boolean)
    .join('\n')
}

function rows(frame: string): string {
  const kindOf = (row: string) => (row.startsWith('>') ? ' class="here"' : /^ +\|/.test(row) ? ' class="caret"' : '')
  return frame
    .split('\n')
    .map((row) => `<span${kindOf(row)}>${escaped(row)}</span>`)
    .join('')
}

/** Each run of calls outside the user's code is folded into one line. */
function callList(calls: readonly Call[]): string {
  const items: string[] = []
  let folded: string[] = []
  const fold = () => {
    const summary = `${folded.length} ${folded.length === 1 ? 'call' : 'calls'} in Node, Typewerk and packages`
    if (folded.length > 0) items.push(`<li><details><summary>${summary}</summary><ol>${folded.join('')}</ol></details>`)
    folded = []
  }
  for (const { text, position } of calls) {
    if (!position) {
      folded.push(`<li>${escaped(text)}`)
      continue
    }
    fold()
    const caller = /^([^/\\]*?) \(/.exec(text)?.[1]
    items.push(`<li>${caller ? `${escaped(caller)} ` : ''}${linkTo(position)}`)
  }
  fold()
  return items.join('')
}

/** The browser hands this URL to the editor. No request to the server is involved. */
function linkTo({ file, line, column }: SourcePosition): string {
  const shown = isWithin(file, process.cwd()) ? toPosix(relative(process.cwd(), file)) : file
  const url = (process.env.TYPEWERK_EDITOR_URL || 'vscode://file{file}:{line}:{column}').replace(
    /\{(file|line|column)\}/g,
    (_, part) => (part === 'file' ? pathToFileURL(file).pathname : String(part === 'line' ? line : column)),
  )
  return `<a href="${escaped(url)}" title="Open in the editor">${escaped(`${shown}:${line}:${column}`)}</a>`
}

function escaped(text: string): string {
  return printableLines(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`)
}
