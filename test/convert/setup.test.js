const assert = require('node:assert/strict')
const fs = require('node:fs')
const { join } = require('node:path')
const { install, planFromSetup, uninstall, verifyInstallation } = require('../..')
const { saveSetup } = require('../support/inno-writer')
const { useScratch } = require('../support/scratch')
const { toTarXz } = require('../support/tar')
const { needSamples } = require('../support/tools')
const { reasonFor, scriptsIn } = require('./support')

describe('planFromSetup', () => {
  const at = useScratch()
  const { installed } = scriptsIn(at)
  const file = (name, text, more) => ({ destination: `{app}\\${name}`, data: Buffer.from(text), ...more })
  const save = (more) =>
    saveSetup(at('setup.exe'), {
      header: {
        ...{ appName: 'Sample', appId: 'Sample', appVersion: '1.0', defaultDirName: at('app') },
        ...{ privilegesRequired: 'lowest', uninstallable: 'yes', options: ['CreateAppDir'] },
      },
      languages: [{ name: 'en' }, { name: 'de' }],
      tasks: [{ name: 'other', flags: ['unchecked'] }],
      files: [
        file('tool', 'usual', { tasks: 'not other' }),
        file('tool', 'other', { tasks: 'other' }),
        file('text', 'English', { languages: 'en' }),
        file('text', 'Deutsch', { languages: 'de' }),
      ],
      ...more,
    })

  it('keeps the entries of one destination distinct, also through JSON', async () => {
    const plan = JSON.parse(JSON.stringify(await planFromSetup(save(), { language: 'en' })))
    await install(plan)
    assert.deepEqual(installed(), { tool: 'usual', text: 'English' })
    await install(await planFromSetup(at('setup.exe'), { language: 'de' }), { tasks: ['other'] })
    assert.deepEqual(installed(), { tool: 'other', text: 'Deutsch' })
    assert.equal((await verifyInstallation(at('app'))).ok, true)
    await uninstall(at('app'))
    assert.ok(!fs.existsSync(at('app')))
  })

  it('takes a stream, a password and a filter', async () => {
    const stream = fs.createReadStream(save({ password: 'secret' }))
    const filter = ({ path }) => path !== 'app/text'
    const result = await install(await planFromSetup(stream, { password: 'secret', filter }))
    assert.deepEqual(installed(), { tool: 'usual' })
    assert.match(reasonFor(result, '[Files] {app}\\text'), /filter/)
  })

  it('survives JSON with bytes as its source and a lifted limit', async () => {
    const plan = await planFromSetup(new Uint8Array(fs.readFileSync(save())), {
      language: 'en',
      maxOutputSize: Infinity,
    })
    await install(JSON.parse(JSON.stringify(plan)))
    assert.deepEqual(installed(), { tool: 'usual', text: 'English' })
  })

  it('refuses another kind of archive, and a missing file, as its own errors', async () => {
    const other = toTarXz([{ path: 'a', content: 'a' }])
    await assert.rejects(planFromSetup(other), {
      code: 'ERR_UNKNOWN_FORMAT',
      operation: 'planFromSetup',
      message: /tar\.xz/,
    })
    await assert.rejects(planFromSetup(at('none.exe')), { code: 'ENOENT', operation: 'planFromSetup' })
    await assert.rejects(planFromSetup(save(), { strip: 1 }), { name: 'TypeError' })
    await assert.rejects(planFromSetup(save(), { signal: AbortSignal.abort() }), { code: 'ABORT_ERR' })
  })

  it('previews real installers from 5.0 to 7.0', async function () {
    const folder = needSamples(this, 'inno')
    const samples = fs.readdirSync(folder).filter((name) => name.startsWith('plain'))
    assert.ok(samples.length > 5)
    for (const name of samples) {
      const plan = await planFromSetup(join(folder, name), { mode: 'user' })
      const { files } = await install({ ...plan, dir: at('app') }, { dryRun: true })
      assert.deepEqual([name, files.map(({ path }) => path), plan.run.length], [name, [at('app', 'payload.txt')], 1])
    }
  })
})
