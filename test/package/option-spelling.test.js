const assert = require('node:assert/strict')
const { writeFileSync } = require('node:fs')
const { buffer } = require('node:stream/consumers')
const inno = require('../..')
const { toXz } = require('../support/compress')
const { useScratch } = require('../support/scratch')
const { toTarXz } = require('../support/tar')
const { onlyOnWindows, redirectRoot, useScratchKey } = require('../support/win32')

const { registry } = inno
const WORK = 'signal onProgress threads'
const DECOMPRESS = `${WORK} memoryLimit maxOutputSize format properties size`
const COMPRESS = `${WORK} format level dictionarySize memoryLimit size`
const EXTRACT = `${WORK} memoryLimit maxOutputSize maxEntries language components codePage maxKeyIterations password filter strip overwrite retries retryDelay`
const ARCHIVE = `${EXTRACT} sha256 offset length`
const CONVERT = 'signal code ignoreCode language mode architecture argv uninstallCommand components tasks codePage'
const EDIT = 'scope signal broadcast'
const CONTEXT = 'app src srcexe tmp groupName language uninstallexe log userInfo mode bitness argv messages code'
const SHORTCUT =
  'signal target args workingDirectory icon iconIndex description hotkey show appUserModelId toastActivatorClsid preventPinning excludeFromShowInNewInstall'

function misspellingsOf(name) {
  const separated = ['_', '-'].map((separator) => name.replace(/[A-Z]/g, `${separator}$&`).toLowerCase())
  return [name.toLowerCase(), name.toUpperCase(), `_${name}`, ...separated].filter((other) => other !== name)
}

const unless = (code, call) => call().catch((error) => assert.equal(error.code, code, error))

/** Each row has a title, the names of the call's options, and a function that makes the call with given options. */
function itChecks(rows) {
  for (const [title, names, call] of rows) {
    it(title, async () => {
      const ignored = { unknown: 1, highWaterMark: 1024 }
      for (const name of names.split(' ')) {
        for (const key of misspellingsOf(name)) {
          const message = new RegExp(`\\.${key}" must be spelt "${name}"$`)
          await assert.rejects(async () => call({ [key]: null }), {
            name: 'TypeError',
            code: 'ERR_INVALID_ARG_VALUE',
            message,
          })
          ignored[key] = undefined
        }
      }
      await call(ignored)
    })
  }
}

describe('a misspelt option is refused, and other unknown ones are ignored', () => {
  const scratch = useScratch()

  let xz, tarXz
  before(() => {
    xz = toXz(Buffer.from('content'))
    tarXz = toTarXz([{ path: 'file', content: 'content' }])
  })
  beforeEach(() => writeFileSync(scratch('file'), 'content'))

  const onArchive = (call) => async (options) => {
    const archive = await inno.openArchive(tarXz)
    try {
      await call(archive, options)
    } finally {
      await archive.close()
    }
  }

  itChecks([
    ['compress', COMPRESS, (options) => inno.compress(xz, options)],
    ['compressSync', COMPRESS, (options) => inno.compressSync(xz, options)],
    ['createCompressStream', COMPRESS, (options) => buffer(inno.createCompressStream(options).end(xz))],
    ['compressionProperties', COMPRESS, (options) => inno.compressionProperties({ format: 'raw-lzma', ...options })],
    ['decompress', DECOMPRESS, (options) => inno.decompress(xz, options)],
    ['decompressSync', DECOMPRESS, (options) => inno.decompressSync(xz, options)],
    ['createDecompressStream', DECOMPRESS, (options) => buffer(inno.createDecompressStream(options).end(xz))],
    ['extract', ARCHIVE, (options) => inno.extract(tarXz, scratch('out'), options)],
    ['openArchive', ARCHIVE, async (options) => (await inno.openArchive(tarXz, options)).close()],
    ['archive.entries', EXTRACT, onArchive((archive, options) => archive.entries(options))],
    ['archive.extract', EXTRACT, onArchive((archive, options) => archive.extract(scratch('out'), options))],
    ['archive.verify', EXTRACT, onArchive((archive, options) => archive.verify(options))],
    ['archive.read', EXTRACT, onArchive((archive, options) => archive.read('file', options))],
    [
      'archive.createReadStream',
      EXTRACT,
      onArchive((archive, options) => buffer(archive.createReadStream('file', options))),
    ],
    [
      'pack',
      `${WORK} format level dictionarySize memoryLimit filter prefix mtime modes externalLinks arm64Filter password stub retries retryDelay`,
      (options) => inno.pack([], scratch('out.tar'), options),
    ],
    [
      'an entry of pack',
      'source data linkTarget mode mtime',
      (entry) => inno.pack([{ path: 'a', ...entry }], scratch('out.tar')),
    ],
    [
      'download',
      'signal onProgress sha256 size headers retries retryDelay timeout fetch',
      (options) =>
        inno.download('http://127.0.0.1/', scratch('out'), { fetch: async () => new Response(''), ...options }),
    ],
    ['hashFile', WORK, (options) => inno.hashFile('md5', scratch('file'), options)],
    ['hashFiles', WORK, (options) => inno.hashFiles('md5', [scratch('file')], options)],
    ['hashTree', `${WORK} filter`, (options) => inno.hashTree('md5', scratch(), options)],
    ['verifyTree', WORK, (options) => inno.verifyTree(scratch(), [], options)],
    ['parseChecksums', 'encoding', (options) => inno.parseChecksums(`${'0'.repeat(32)}  file\n`, options)],
    [
      'planFromNiminst',
      'variables root prefix dir codePage signal',
      (options) => unless('ENOENT', () => inno.planFromNiminst(scratch('missing.ini'), options)),
    ],
    ['getFileVersion', 'signal', (options) => inno.getFileVersion(scratch('file'), options)],
    [
      'readScript',
      'signal defines includePaths codePage',
      (options) => unless('ENOENT', () => inno.readScript(scratch('missing.iss'), options)),
    ],
    [
      'planFromScript',
      `${CONVERT} defines includePaths`,
      (options) => unless('ENOENT', () => inno.planFromScript(scratch('missing.iss'), options)),
    ],
    [
      'planFromSetup',
      `${CONVERT} password sha256 maxEntries`,
      (options) => unless('ENOENT', () => inno.planFromSetup(scratch('missing.exe'), options)),
    ],
    [
      'replaceFile',
      'signal whenInUse retries retryDelay',
      (options) => inno.replaceFile(scratch('file'), scratch('new'), options),
    ],
    ['getFolderPath', 'create', (options) => inno.getFolderPath('temp', options)],
    ['listDrives', 'types', (options) => inno.listDrives(options)],
    ['getDiskSpace', 'signal timeout', (options) => inno.getDiskSpace(scratch(), options)],
    ['expandConstant', CONTEXT, (context) => inno.expandConstant('text', context)],
  ])

  if (process.platform !== 'darwin') {
    itChecks([
      ['processesUsing', 'signal', (options) => inno.processesUsing([], options)],
      ['closeApplications', 'timeout force signal', (options) => inno.closeApplications([], options)],
    ])
  }

  it("expandConstant's userInfo, but not the names that the caller chooses", () => {
    assert.throws(() => inno.expandConstant('text', { userInfo: { Serial: '1' } }), {
      code: 'ERR_INVALID_ARG_VALUE',
      message: '"context.userInfo.Serial" must be spelt "serial"',
    })
    assert.equal(inno.expandConstant('{cm:App}', { messages: { App: 'text' } }), 'text')
  })

  describe('on Windows', () => {
    onlyOnWindows()
    const key = useScratchKey()

    const runNothing = (options) =>
      inno.shellExecute(process.execPath, { ...options, args: ['-e', '0'], wait: true, show: 'hidden' })

    itChecks([
      ['registry.get', 'view', (options) => registry.get(key(), 'name', options)],
      ['registry.getValue', 'view', (options) => registry.getValue(key(), 'name', options)],
      ['registry.set', 'view type', (options) => registry.set(key(), 'name', 'data', options)],
      ['registry.hasKey', 'view', (options) => registry.hasKey(key(), options)],
      ['registry.createKey', 'view', (options) => registry.createKey(key(), options)],
      ['registry.keys', 'view', (options) => registry.keys(key(), options)],
      ['registry.values', 'view', (options) => registry.values(key(), options)],
      ['registry.deleteValue', 'view', (options) => registry.deleteValue(key(), 'name', options)],
      ['registry.deleteKey', 'view recursive', (options) => registry.deleteKey(key(), options)],
      ['registry.readTree', 'view signal depth', (options) => registry.readTree(key(), options)],
      ['registry.find', 'view signal depth name data', (options) => registry.find(key(), options)],
      ['broadcastSettingChange', 'signal timeout', (options) => inno.broadcastSettingChange('Environment', options)],
      ['installedPrograms', 'signal scope view includeHidden', (options) => inno.installedPrograms(options)],
      [
        'createShortcut',
        SHORTCUT,
        (options) => inno.createShortcut(scratch('a.lnk'), { ...options, target: process.execPath }),
      ],
      ['shellExecute', 'signal args verb wait workingDirectory show asOriginalUser', runNothing],
      [
        'relaunchElevated',
        'signal show',
        (options) => unless('ABORT_ERR', () => inno.relaunchElevated([], { ...options, signal: AbortSignal.abort() })),
      ],
      ...['start', 'stop', 'remove'].map((call) => [
        `services.${call}`,
        'signal timeout',
        (options) => unless('ENOENT', () => inno.services[call]('inno-native-missing', options)),
      ]),
      [
        'services.create',
        'filename args displayName description startType account password dependencies',
        // A batch file is refused once the spelling has passed, so nothing is created.
        async (options) => {
          try {
            inno.services.create('inno-native-never-created', { ...options, filename: 'C:\\a.cmd' })
          } catch (error) {
            if (!/batch file/.test(error.message)) throw error
          }
        },
      ],
    ])

    describe('in the stored environment', () => {
      beforeEach(() => redirectRoot('HKCU', key('user')))
      afterEach(() => redirectRoot('HKCU'))

      itChecks([
        ['addToPath', `${EDIT} position`, (options) => inno.addToPath(scratch(), { ...options, broadcast: false })],
        ['removeFromPath', EDIT, (options) => inno.removeFromPath(scratch(), options)],
        ['isOnPath', 'scope', (options) => inno.isOnPath(scratch(), options)],
        ['getEnvironmentVariable', 'scope', (options) => inno.getEnvironmentVariable('NAME', options)],
        [
          'setEnvironmentVariable',
          `${EDIT} expand`,
          (options) => inno.setEnvironmentVariable('NAME', undefined, options),
        ],
      ])
    })
  })
})
