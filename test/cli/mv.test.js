import assert from 'node:assert/strict'
import { chmodSync, existsSync, readFileSync, statSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { describe, test } from 'node:test'
import { run } from '../support/process.js'
import { writeFiles } from '../support/tree.js'
import { move, project, READS, refusal, snapshot } from './moving.js'
import { CLI, setupModule, typewerk } from './support.js'

const FILES = {
  'app/models/user.ts': 'export class User {}',
  'app/web/home.ts': "import { App } from '../../app.js'\nexport const Home = () => App.Models.User",
  'main.ts': `${READS}App.Models.User`,
}
const STEP = ['app/models/user.ts', 'app/people/account.ts']

describe('typewerk mv', { concurrency: 2 }, () => {
  test('it says what it did, and a dry run says the same and writes nothing', async (t) => {
    const dir = project(t, FILES)
    const before = snapshot(dir)
    const report = (moved, changed, file) => `${moved} app/models/user.ts to app/people/account.ts
  App.Models.User -> App.People.Account
${changed} 3 files
  ${file}
  app/web/home.ts
  main.ts
`
    const dry = await typewerk(dir, 'mv', '--dry-run', ...STEP)
    assert.deepEqual(dry, { status: 0, stdout: report('Would move', 'Would change', STEP[0]), stderr: '' })
    assert.deepEqual(snapshot(dir), before)
    assert.deepEqual(await typewerk(dir, 'mv', ...STEP), {
      status: 0,
      stdout: report('Moved', 'Changed', STEP[1]),
      stderr: '',
    })
    assert.deepEqual(Object.keys(snapshot(dir)).sort(), [
      'app.ts',
      STEP[1],
      'app/web/home.ts',
      'main.ts',
      'package.json',
    ])
  })

  test('the types and the manifest are written again, wherever they are', async (t) => {
    const dir = project(t, { ...FILES, 'app.ts': `import type {} from './types/names.gen.js'\n${setupModule()}` })
    const commands = [['types', '--out', 'types/names.gen.ts'], ['manifest']]
    for (const args of commands) await typewerk(dir, ...args)
    assert.equal((await typewerk(dir, 'mv', ...STEP)).status, 0)
    for (const args of commands) assert.equal((await typewerk(dir, ...args, '--check')).status, 0, args[0])
    assert.ok(!existsSync(join(dir, 'app.gen.ts')))
  })

  test('encodings, byte-order marks, line ends and modes stay', async (t) => {
    const text = (rest) => `${READS}// é\n${rest}\n`.replaceAll('\n', '\r\n')
    const saved = (rest, legacy = rest) => ({
      'bom.ts': Buffer.from(`\ufeff${text(rest)}`),
      'little.ts': Buffer.from(`\ufeff${text(rest)}`, 'utf16le'),
      'big.ts': Buffer.from(`\ufeff${text(rest)}`, 'utf16le').swap16(),
      'legacy.ts': Buffer.from(text(legacy), 'latin1'),
    })
    const post = { 'app/models/post.ts': 'export class Post {}' }
    const dir = project(t, { ...FILES, ...post, ...saved('const { User: U, Post } = App.Models') })
    chmodSync(join(dir, 'bom.ts'), 0o755)
    assert.equal((await typewerk(dir, 'mv', STEP[0], 'app/café.ts')).status, 0)
    const split = (name) => `const { Post } = App.Models\nconst { ${name}: U } = App`
    for (const [name, bytes] of Object.entries(saved(split('Café'), split('Caf\\u{e9}'))))
      assert.deepEqual(readFileSync(join(dir, name)), bytes, name)
    assert.equal(statSync(join(dir, 'bom.ts')).mode & 0o777, 0o755)
  })

  test('a directory that is there takes FROM in, and a rename may change only the case', async (t) => {
    const files = { ...FILES, 'app/db/models/post.ts': 'export class Post {}' }
    const merged = await move(t, files, 'app/models', 'app/db')
    assert.equal(merged.changed['main.ts'], `${READS}App.Db.Models.User`)
    assert.ok(!existsSync(join(merged.dir, 'app/models')))
    const { changed } = await move(t, FILES, STEP[0], 'app/models/User.ts')
    assert.deepEqual(changed, { [STEP[0]]: null, 'app/models/User.ts': FILES[STEP[0]] })
  })

  test('a move that would break the program is refused, with the reason', async (t) => {
    const dir = project(t, {
      ...FILES,
      'app.ts': setupModule(".asBarrel('lib').ignore(...['old.ts'].map(String))"),
      'app/old.ts': '',
      'app/blog_post.ts': 'export class BlogPost {}',
      'app/limit.ts': 'export const Limit = 1',
      'app/hotel.ts': "import { App } from '../app.js'\nexport class Hotel extends App.Base { static Room = 1 }",
      'app/base.ts': 'export class Base {}\nexport class Other {}',
      'app/lib/text.ts': 'export const slugify = 1, User = 2',
      'app/jobs/mail.ts': 'export class Mail {}',
      'jobs.ts': `${READS}loader.list(App.Jobs)`,
      'broken.ts': 'export class {',
    })
    for (const [from, to, reason] of [
      [STEP[0], 'app/limit.ts', 'app/limit.ts exists already, and is never overwritten'],
      [STEP[0], 'app/blog-post.ts', 'would give App.BlogPost, as app/blog_post.ts does'],
      [STEP[0], 'app/lib', 'would give App.Lib.User, as app/lib/text.ts does'],
      [STEP[0], 'app/3d.ts', "gives the name '3d', which can't be used"],
      [STEP[0], 'app/limit/', "app/limit.ts:1 gives App.Limit, which can't hold the name User"],
      [STEP[0], 'app/hotel/room.ts', 'app/hotel.ts:2 has a member Room, which would hide App.Hotel.Room'],
      [STEP[0], 'user.ts', 'main.ts:2 uses App.Models.User, which would be no name any more'],
      ['app/base.ts', 'app/hotel/', 'app/hotel.ts:2 reads App.Base as it loads'],
      ['app/base.ts', 'app/other.ts', "exports Other already, so Base can't take that name"],
      ['app/lib/text.ts', 'app/web', 'would have to export Text as app/web/text.ts'],
      ['app/jobs/mail.ts', 'app/web', 'jobs.ts:2 uses App.Jobs, which would be gone with its last file'],
      ['app/old.ts', 'app/older.ts', "gives ignore the pattern 'old.ts'"],
      ['app.ts', 'setup.ts', 'app.ts sets up the loader'],
      ['broken.ts', 'lib/broken.ts', "broken.ts can't be parsed"],
    ]) {
      const message = await refusal(dir, from, to)
      assert.ok(message.includes(reason), message)
    }
  })

  test('paths that make no move are misuse', async (t) => {
    const dir = project(t, FILES)
    symlinkSync('main.ts', join(dir, 'link.ts'))
    for (const [from, to, reason] of [
      ['app/gone.ts', 'app/a.ts', /does not exist/],
      [STEP[0], 'app/models', /is there already/],
      [STEP[0], 'app/account', /Write app\/account\.ts for a file, or app\/account\/ for a directory/],
      ['app/models', 'app/models/old', /into itself/],
      ['link.ts', 'other.ts', /is a link/],
      [STEP[0], '../user.ts', /is not in the package/],
    ])
      assert.match(await refusal(dir, from, to, 2), reason)
  })

  test('all is put back, whichever write fails', async (t) => {
    const dir = project(t, {
      ...FILES,
      'fail.cjs': `const fs = require('node:fs')
        let left = Number(process.env.FAIL_AT)
        const isOurs = (path) => String(path).startsWith(process.cwd()) && process.argv.includes('mv')
        for (const name of ['mkdirSync', 'renameSync', 'copyFileSync', 'writeFileSync']) {
          const real = fs[name]
          fs[name] = (path, ...rest) => {
            if (isOurs(path) && left-- === 0) throw Object.assign(new Error('full'), { code: 'ENOSPC' })
            return real(path, ...rest)
          }
        }`,
    })
    const before = snapshot(dir)
    // The renames of the drafts come last, so these fail at the move, a copy, a draft, and after two files are replaced.
    for (const failAt of [1, 3, 8, 13]) {
      const options = { cwd: dir, env: { FAIL_AT: String(failAt) } }
      const { status, stderr } = await run(process.execPath, ['-r', './fail.cjs', CLI, 'mv', ...STEP], options)
      assert.equal(status, 1, `${failAt}`)
      assert.match(stderr, /Nothing was changed/)
      assert.deepEqual(snapshot(dir), before)
    }
  })

  test('all is put back, the new types too, if a generator fails', async (t) => {
    const dir = project(t, FILES)
    await typewerk(dir, 'types')
    await typewerk(dir, 'manifest')
    writeFiles(dir, { 'app.ts': `if (process.argv.includes('manifest')) throw new Error('no key')\n${setupModule()}` })
    assert.match(await refusal(dir, ...STEP), /typewerk manifest failed after the move.*no key.*Nothing was changed/s)
  })
})
