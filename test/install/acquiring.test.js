// File entries with the flags `download` and `extractarchive`.
const assert = require('node:assert/strict')
const fs = require('node:fs')
const { gzipSync } = require('node:zlib')
const { inspect } = require('node:util')
const { install, pack, uninstall, verifyInstallation } = require('../..')
const { answering, serving, sha256, useServers } = require('../download/support')
const { toXz } = require('../support/compress')
const { useScratch } = require('../support/scratch')
const { toTar } = require('../support/tar')
const { isWindows, skip } = require('../support/tools')
const { actionsOf, assertRefused, planFor, readTree, relativeTo, snapshot, writeTree } = require('./support')

describe('install: downloads and archives', () => {
  const scratch = useScratch()
  const { serve } = useServers()

  /** The bytes of an archive. */
  async function archiveOf(files, format = '7z', options = {}) {
    const entries = Object.entries(files).map(([path, data]) => ({ path, data }))
    await pack(entries, scratch('packed'), { format, level: 0, ...options })
    const bytes = fs.readFileSync(scratch('packed'))
    fs.rmSync(scratch('packed'))
    return bytes
  }

  /** Serves `files` by their paths. They may be changed later. */
  const site = (files) =>
    serve((request, response) => {
      const file = files[request.url.slice(1).split('?')[0]]
      return (file === undefined ? answering(404) : serving(Buffer.from(file)))(request, response)
    })

  const entryFor = (source, flags, rest) => ({ source, destDir: '{app}', flags: flags.split(' '), ...rest })
  const planWith = (files, rest) => JSON.parse(JSON.stringify(planFor(scratch('app'), { files, ...rest })))
  const downloadsIn = ({ actions }) => actions.filter(({ kind }) => kind === 'download')

  it('fetches what is selected, each URL once, before the first change', async () => {
    const { origin, requests } = await site({ 'a%20b.txt': 'a', get: 'b' })
    const order = []
    const progress = []
    const files = [
      entryFor(`${origin}/a%20b.txt?v=1`, 'download external', { beforeInstall: 'note', sha256: sha256('a'), size: 1 }),
      entryFor(`${origin}/a%20b.txt?v=1`, 'download', { destDir: '{app}/sub', destName: 'copy.txt' }),
      entryFor(`${origin}/{code:name}`, 'download', { destDir: '{tmp}', destName: 'b.txt', afterInstall: 'read' }),
      entryFor(`${origin}/docs`, 'download', { components: 'docs' }),
      entryFor(`${origin}/task`, 'download', { tasks: 'extra' }),
      entryFor(`${origin}/checked`, 'download', { check: 'no' }),
    ]
    const choices = { components: [{ name: 'main' }, { name: 'docs' }], tasks: [{ name: 'extra' }] }
    const code = {
      ...{ name: () => 'get', no: () => false },
      note: () => order.push(requests.length),
      read: (path) => order.push(fs.readFileSync(path, 'utf8')),
    }
    const options = { code, components: ['main'], tasks: [], onProgress: ({ bytes }) => progress.push(bytes) }
    const result = await install(planWith(files, choices), options)
    assert.deepEqual(readTree(scratch('app')), { 'a b.txt': 'a', 'sub/copy.txt': 'a' })
    assert.deepEqual(order, [2, 'b'])
    assert.deepEqual(
      downloadsIn(result).map(({ target, action }) => `${action} ${target}`),
      [`downloaded ${origin}/a%20b.txt`, `downloaded ${origin}/get`],
    )
    assert.deepEqual([progress.at(-1), progress], [2, progress.toSorted()])
  })

  it("upgrades, repairs and removes an archive's files as any others", async () => {
    const served = {
      '1.7z': await archiveOf({ 'bin/a': '1', 'bin/old': 'old', same: 'same' }),
      '2.tar.xz': await archiveOf({ 'bin/a': '2', same: 'same', 'x.pdb': '' }, 'tar.xz', { prefix: 'tool-2' }),
    }
    const { origin } = await site(served)
    await install(planWith([entryFor(`${origin}/1.7z`, 'download extractarchive', { destName: 'tool.7z' })]))
    assert.deepEqual(readTree(scratch('app')), { 'bin/a': '1', 'bin/old': 'old', same: 'same' })

    const members = { extractArchiveOptions: { strip: 1 }, excludes: ['*.pdb'], sha256: sha256(served['2.tar.xz']) }
    const second = planWith([entryFor(`${origin}/2.tar.xz`, 'download extractarchive', members)], {
      removeObsolete: true,
    })
    const failing = { ...second, files: [{ ...second.files[0], afterInstall: () => assert.fail('late') }] }
    await assertRefused(scratch('app'), () => install(failing), { message: 'late' })
    const { removed } = await install(second)
    assert.deepEqual(relativeTo(scratch('app'), removed), ['bin/old'])

    fs.rmSync(scratch('app/bin/a'))
    assert.deepEqual((await verifyInstallation(scratch('app'))).missing, ['bin/a'])
    await install(second)
    assert.deepEqual(readTree(scratch('app')), { 'bin/a': '2', same: 'same' })
    await uninstall(scratch('app'))
    assert.ok(!fs.existsSync(scratch('app')))
  })

  it('unpacks archives from the disk and the payload into the same folders', async () => {
    const locked = await archiveOf({ 'lib/a': 'a' }, '7z', { password: 'pw{' })
    const inner = { 'parts/b.7z': await archiveOf({ 'lib/b': 'b' }), 'parts/c.7z': await archiveOf({ 'lib/c/c': 'c' }) }
    fs.writeFileSync(scratch('a.7z'), locked)
    fs.writeFileSync(scratch('notes.txt.xz'), toXz(Buffer.from('notes')))
    const files = [
      entryFor(scratch('a.7z'), 'external extractarchive', { extractArchivePassword: 'pw{{', sha256: sha256(locked) }),
      entryFor(scratch('notes.txt.xz'), 'external extractarchive'),
      entryFor('parts/*.7z', 'extractarchive recursesubdirs createallsubdirs'),
      entryFor('parts/b.7z', 'extractarchive', { destDir: '{app}/again' }),
      entryFor('missing.7z', 'extractarchive skipifsourcedoesntexist'),
      entryFor('lib/d', 'ignoreversion', { destDir: '{app}/lib' }),
    ]
    const plan = planWith(files, { payload: await archiveOf({ ...inner, 'lib/d': 'd' }) })
    const foreseen = await install(plan, { dryRun: true })
    assert.deepEqual(actionsOf(await install(plan)), actionsOf(foreseen))
    assert.deepEqual(readTree(scratch('app')), {
      ...{ 'lib/a': 'a', 'lib/b': 'b', 'lib/c/c': 'c', 'lib/d': 'd' },
      ...{ 'again/lib/b': 'b', 'notes.txt': 'notes' },
    })
    assert.ok((await verifyInstallation(scratch('app'))).ok)
  })

  it('lists what was not unpacked', async () => {
    fs.writeFileSync(scratch('a.7z'), await archiveOf({ a: 'a', '.inno-native/journal': '' }))
    const { skipped } = await install(planWith([entryFor(scratch('a.7z'), 'extractarchive')]))
    const reason = `in '${scratch('a.7z')}': the name is reserved for the journal`
    assert.deepEqual(skipped, [{ target: '.inno-native', reason }])
  })

  it('passes on what extraction skips, for the payload too', async () => {
    const pipe = { path: 'pipe', flag: '6' }
    await pack([{ path: 'z', data: 'z' }], scratch('b.zip'))
    const payload = toTar([
      pipe,
      { path: 'tz', type: 'symlink', target: '/etc/localtime' },
      { path: 'a.tgz', content: gzipSync(toTar([pipe, { path: 'a', content: 'a' }])) },
      { path: 'b.zip', content: fs.readFileSync(scratch('b.zip')) },
    ])
    const entries = ['a.tgz', 'b.zip'].map((name) => entryFor(name, 'extractarchive'))
    const result = await install(planWith(entries, { payload, payloadOptions: { externalLinks: 'skip' } }))
    assert.deepEqual(
      ['a', 'z'].map((name) => fs.readFileSync(scratch('app', name), 'utf8')),
      ['a', 'z'],
    )
    assert.deepEqual(result.skipped, [
      { target: 'pipe', reason: 'in the payload: it is a device, a FIFO or a socket' },
      { target: 'tz', reason: 'in the payload: it is a link that leads out of the destination' },
      { target: 'pipe', reason: "in 'a.tgz': it is a device, a FIFO or a socket" },
    ])
  })

  it('changes nothing if a download or its archive fails, and names the URL', async () => {
    const hostile = toXz(toTar([{ path: '../out', content: 'a' }]))
    const { origin } = await site({ a: 'new', 'page.7z': '<html>', 'hostile.tar.xz': hostile })
    writeTree(scratch('app'), { a: 'old' })
    for (const [name, flags, rest, expected] of [
      ['gone', 'download', {}, { code: 'ERR_DOWNLOAD_FAILED', status: 404, path: `${origin}/gone` }],
      ['a', 'download', { sha256: sha256('other') }, { code: 'ERR_CHECKSUM_MISMATCH', path: `${origin}/a` }],
      ['page.7z', 'download extractarchive', {}, { code: 'ERR_UNKNOWN_FORMAT', path: `${origin}/page.7z` }],
      ['hostile.tar.xz', 'download extractarchive', {}, { code: 'ERR_UNSAFE_PATH' }],
    ]) {
      const plan = planWith([entryFor(`${origin}/a`, 'download'), entryFor(`${origin}/${name}`, flags, rest)])
      const message = new RegExp(`^(?!.*inno-native).*'${origin}/${name}'`)
      await assertRefused(scratch(), () => install(plan), { ...expected, message, operation: 'install' })
    }
  })

  it('fetches nothing in a dry run, and says so', async () => {
    const { origin, requests } = await site({ a: 'a', 'b.7z': await archiveOf({ b: 'b' }) })
    const files = [
      entryFor(`${origin}/a`, 'download'),
      entryFor(`${origin}/b.7z`, 'download extractarchive', { destDir: '{app}/sub' }),
    ]
    await install(planWith(files))
    const before = snapshot(scratch())
    const fresh = entryFor(`${origin}/c`, 'download', { size: 1000 })
    const result = await install(planWith([...files, fresh, fresh], { removeObsolete: true }), { dryRun: true })
    assert.deepEqual([requests.length, snapshot(scratch())], [2, before])
    assert.deepEqual([actionsOf(result), result.removed], [{ a: 'installed', c: 'installed' }, []])
    assert.deepEqual(
      downloadsIn(result)
        .map(({ action, reason }) => `${action}: ${reason}`)
        .slice(0, 2),
      [
        'skipped: a dry run downloads nothing',
        "skipped: a dry run downloads nothing, so this archive's files are not listed",
      ],
    )
  })

  it('sends credentials, and keeps them out of the journal, the log, the result and errors', async () => {
    const { origin, requests } = await serve([answering(503), serving(Buffer.from('a'))])
    const source = `${origin.replace('//', '//SECRET:SECRET@')}/a?token=SECRET`
    const members = { downloadUserName: 'ann', downloadPassword: '{code:password}', headers: { 'X-Key': 'SECRET' } }
    const seen = []
    const note = (each) => seen.push(each)
    const options = { code: { password: () => 'SECRET' }, onLog: note, onProgress: note, retryDelay: 0 }
    note(await install(planWith([entryFor(source, 'download', members)]), options))
    assert.deepEqual([requests[1].authorization, requests[1]['x-key']], [`Basic ${btoa('ann:SECRET')}`, 'SECRET'])
    for (const [code, entry] of [
      ['ERR_BAD_CONSTANT', entryFor(source, 'download', { downloadPassword: 'a{SECRET' })],
      ['ERR_BAD_CONSTANT', entryFor(`${source}{SECRET}`, 'download')],
      ['ERR_INVALID_ARG_VALUE', entryFor(source, 'external')],
      ['ERR_INVALID_ARG_VALUE', entryFor(source.replace('http', 'ftp'), 'download')],
      ['ERR_INVALID_ARG_VALUE', entryFor(source.replace('/a?', '/..%2Fa?'), 'download')],
      ['ERR_INVALID_ARG_VALUE', entryFor('a', 'external', { downloadPassword: 'SECRET' })],
      ['ERR_INVALID_ARG_TYPE', entryFor(source, 'download', { downloadPassword: ['SECRET'] })],
    ])
      await assert.rejects(install(planWith([entry]), options), (error) => note(error) && error.code === code)
    assert.doesNotMatch(inspect([seen, snapshot(scratch())], { depth: null, maxStringLength: null }), /SECRET/)
    assert.equal(requests.length, 2)
  })

  it('takes a fetch and a timeout', async () => {
    const plan = planWith([entryFor('http://127.0.0.1/a', 'download')])
    const options = { fetch: () => new Promise(() => {}), downloadTimeout: 1, retries: 0 }
    await assertRefused(scratch(), () => install(plan, options), { message: /nothing arrived for 1 ms/ })
  })

  it('gives a download a mode that lets everyone read it, whatever the umask', async function () {
    if (isWindows) skip(this, 'Windows has no modes')
    const plan = planWith([entryFor('http://127.0.0.1/a', 'download')])
    const umask = process.umask(0o077)
    await install(plan, { fetch: async () => new Response('a') }).finally(() => process.umask(umask))
    assert.equal(fs.statSync(scratch('app/a')).mode & 0o777, 0o644)
  })
})
