// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are the shell's
import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { runOk } from '../support/process.js'
import { writeFiles, writeProject } from '../support/tree.js'
import { CLI, check, setupModule, typewerk } from './support.js'

const PRINT = `const own = Object.entries(process.env).filter(([name]) => name.startsWith('v_'))
  process.getBuiltinModule('node:fs').writeFileSync('seen.json', JSON.stringify(Object.fromEntries(own)))
  export const Seen = 1`

function project(t, dev) {
  return writeProject(t, {
    'package.json': { type: 'module', version: '1.2.3', scripts: { dev } },
    'app.js': setupModule(),
    'app/seen.js': PRINT,
    'server.js': "import { App } from './app.js'\nApp.Seen",
    'migrate.js': '',
  })
}

async function seenBy(dir, command, args, env) {
  writeFiles(dir, { 'seen.json': '' })
  await runOk(command, args, { cwd: dir, env: { ...process.env, OUTER: 'out er', EMPTY: '', ...env } })
  return JSON.parse(readFileSync(join(dir, 'seen.json'), 'utf8'))
}
const seenByCheck = (dir, env) => seenBy(dir, process.execPath, [CLI, 'check', 'app.js'], env)

const SCRIPTS = {
  'quotes and escapes': String.raw`v_a='a b' v_b="it's \"so\"" v_c=a\ b\&c v_d='x && y; z|w' v_e= v_f=a"b"'c' v_g=http://h/?q=1 v_h=a#b v_i='#$v_a' v_j=\$x v_k="a\b" v_l=5$ node server.js v_arg=1 # v_m=1`,
  expansions:
    'v_a=$OUTER v_b="${OUTER}s$NONE" v_c=${NONE:-x y} v_d=${EMPTY:-x} v_e=${EMPTY-x} v_f="${NONE:-${OUTER:-no}}" v_g=$v_a/1 ' +
    "v_h=${OUTER:+on}${NONE:+off} v_i='${OUTER} $(date) `id`' v_j=${NONE:-'a;b'} v_k=${NONE:-http://h/?a&b} node server.js",
  'several commands':
    'export v_a=1 && v_b=2; v_c=3; export v_c; v_a=4; v_d=5 node migrate.js && v_e=$v_b$v_d env v_f="a b" v_g=$v_e node server.js 2>&1 | v_h=1 cat',
  'a command in quotes': `v_a=1 sh -c 'v_b="$v_a 2" node server.js' && v_c=3 node migrate.js`,
}

for (const [subject, script] of Object.entries(SCRIPTS)) {
  test(`check gives files the variables that sh does: ${subject}`, {
    skip: process.platform === 'win32',
  }, async (t) => {
    const dir = project(t, script)
    const expected = await seenBy(dir, 'sh', ['-c', script])
    assert.ok('v_a' in expected)
    assert.deepEqual(await seenByCheck(dir), expected)
  })
}

test("cross-env and npm's variables count, the user's own win, and no part of a script is run", async (t) => {
  const dir = project(
    t,
    'v_a=$(touch ran.js)/x v_b=`date` v_c=$v_a npx cross-env v_d="a b" v_e=$npm_package_version v_f=script nest start ${',
  )
  assert.deepEqual(await seenByCheck(dir, { v_f: 'user' }), { v_d: 'a b', v_e: '1.2.3', v_f: 'user' })
})

test('a program is known by a quoted path, and by a command in quotes', async (t) => {
  const dir = writeProject(t, {
    'package.json': {
      type: 'module',
      scripts: { seed: "tsx 'src/add users.ts'", all: 'concurrently "tsc -w" "tsx src/worker.ts"' },
    },
    'src/add users.ts': 'export default JSON.parse("{")',
    'src/worker.ts': 'export const Worker = JSON.parse("{")',
  })
  const { problems, warnings } = await check(dir, 'src')
  assert.deepEqual([problems, warnings], [[], ['not-run: src/add users.ts', 'not-run: src/worker.ts']])
})

test('init writes the entry as one word, whatever its name', { skip: process.platform === 'win32' }, async (t) => {
  for (const main of ['my app.js', "it's $HOME `id`!.js", '-x.js']) {
    const dir = writeProject(t, { 'package.json': { main }, [main]: '' })
    await typewerk(dir, 'init', '--no-install')
    const { dev } = JSON.parse(readFileSync(join(dir, 'package.json'), 'utf8')).scripts
    const { stdout } = await runOk('sh', ['-c', dev.replace('typewerk dev', "printf '%s\\n'")])
    assert.equal(stdout, `${main.replace(/^-/, './-')}\n`)
  }
})
