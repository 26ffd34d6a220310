import assert from 'node:assert/strict'
import { join, relative } from 'node:path'
import { test } from 'node:test'
import ts from 'typescript5'
import { writeFiles, writeProject } from '../support/tree.js'
import { SAMPLE_APP } from './sample-app.js'
import { generate, RESOLUTIONS, tsconfig } from './support.js'

const DEFINITIONS = {
  'void App.Models.User': 'app/models/user.ts',
  'void App.Models.Post': 'app/models/post.ts',
  'void App.Limit': 'app/limit.ts',
  'void App.Text.shout': 'app/text.ts',
  'void App.Hotel.Room.Key': 'app/hotel/room/key.ts',
  'void App.Models.Invoice': 'engine/models/invoice.ts',
  'let a: App.Models.User': 'app/models/user.ts',
  'let b: App.Models.Post': 'app/models/post.ts',
  'let c: App.Status': 'app/status.ts',
  'let e: App.Hotel.Room.Key': 'app/hotel/room/key.ts',
}
const COMPLETIONS = { 'void App.Models.': 'Invoice', 'let f: App.': 'Models', 'let g: App.Models.': 'Repository' }

function languageService(dir) {
  const config = ts.readConfigFile(join(dir, 'tsconfig.json'), ts.sys.readFile).config
  const { options, fileNames } = ts.parseJsonConfigFileContent(config, ts.sys, dir)
  return ts.createLanguageService({
    ...ts.sys,
    useCaseSensitiveFileNames: () => ts.sys.useCaseSensitiveFileNames,
    getCompilationSettings: () => options,
    getScriptFileNames: () => fileNames,
    getScriptVersion: () => '1',
    getScriptSnapshot: (file) => ts.ScriptSnapshot.fromString(ts.sys.readFile(file) ?? ''),
    getDefaultLibFileName: ts.getDefaultLibFilePath,
  })
}

test('in an editor', async (t) => {
  const dir = writeProject(t, { ...SAMPLE_APP, 'tsconfig.json': tsconfig(RESOLUTIONS.nodenext) })
  await generate(dir, 'src/app.ts')
  const text = ["import { App } from './app.js'", ...Object.keys({ ...DEFINITIONS, ...COMPLETIONS }), ''].join(';\n')
  writeFiles(dir, { 'src/use.ts': text })
  const service = languageService(dir)
  const file = join(dir, 'src/use.ts')
  const endOf = (line) => text.indexOf(`${line};`) + line.length

  await t.test('go-to-definition lands in the source file, for values and types', () => {
    const landed = Object.keys(DEFINITIONS).map((line) => {
      const files = service.getDefinitionAtPosition(file, endOf(line) - 1).map(({ fileName }) => fileName)
      return [line, files.map((name) => relative(join(dir, 'src'), name)).join()]
    })
    assert.deepEqual(Object.fromEntries(landed), DEFINITIONS)
  })

  await t.test('names are completed, for values and types', () => {
    for (const [line, name] of Object.entries(COMPLETIONS)) {
      const names = service.getCompletionsAtPosition(file, endOf(line), {}).entries.map((entry) => entry.name)
      assert.ok(names.includes(name), `${line} offers ${names}`)
    }
  })
})
