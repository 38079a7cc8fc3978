const assert = require('node:assert/strict')
const { existsSync, mkdirSync, writeFileSync } = require('node:fs')
const { isAbsolute, join } = require('node:path')
const { getFolderPath } = require('../..')
const { knownFolders } = require('../../dist/system/known-folders')
const { useScratch } = require('../support/scratch')
const { isWindows, isWine, skip } = require('../support/tools')
const { onlyOnWindows, readRaw, writeRaw } = require('../support/win32')
const { wide } = require('./support')

describe('getFolderPath', () => {
  const scratch = useScratch()

  it('refuses what is neither a name nor an id', () => {
    for (const bad of ['AppData', 'toString', '', '{123}']) {
      assert.throws(() => getFolderPath(bad), { code: 'ERR_INVALID_ARG_VALUE', message: /localAppData/ })
    }
    assert.throws(() => getFolderPath(-1), { code: 'ERR_OUT_OF_RANGE' })
    assert.throws(() => getFolderPath(), { code: 'ERR_INVALID_ARG_TYPE' })
  })

  describe('on Windows', () => {
    onlyOnWindows()
    const { env } = process

    it("agrees with the session's variables, whatever this process's bitness", () => {
      const expected = {
        appData: env.APPDATA,
        localAppData: env.LOCALAPPDATA,
        commonAppData: env.ProgramData,
        home: env.USERPROFILE,
        programFiles: env.ProgramW6432,
        programFilesX64: env.ProgramW6432,
        programFilesX86: env['ProgramFiles(x86)'],
        commonProgramFiles: env.CommonProgramW6432,
        commonProgramFilesX86: env['CommonProgramFiles(x86)'],
        userProgramFiles: join(env.LOCALAPPDATA, 'Programs'),
        userCommonProgramFiles: join(env.LOCALAPPDATA, 'Programs', 'Common'),
        windows: env.SystemRoot,
        fonts: join(env.SystemRoot, 'Fonts'),
        system: join(env.SystemRoot, 'System32'),
        systemX86: join(env.SystemRoot, 'SysWOW64'),
        systemNative: join(env.SystemRoot, process.arch === 'ia32' ? 'Sysnative' : 'System32'),
      }
      for (const [name, path] of Object.entries(expected)) {
        assert.equal(getFolderPath(name).toLowerCase(), path.toLowerCase(), name)
      }
    })

    it('gives the same by name, CSIDL and GUID', () => {
      const csidls = {
        programs: 0x02,
        documents: 0x05,
        favorites: 0x06,
        startup: 0x07,
        sendTo: 0x09,
        startMenu: 0x0b,
        desktop: 0x10,
        templates: 0x15,
        commonStartMenu: 0x16,
        commonPrograms: 0x17,
        commonStartup: 0x18,
        commonDesktop: 0x19,
        programFiles: 0x26,
        commonProgramFiles: 0x2b,
        commonTemplates: 0x2d,
        commonDocuments: 0x2e,
      }
      for (const [name, csidl] of Object.entries(csidls)) assert.equal(getFolderPath(csidl), getFolderPath(name), name)
      for (const [name, guid] of Object.entries(knownFolders)) {
        assert.ok(isAbsolute(getFolderPath(name)), name)
        assert.equal(getFolderPath(guid.toLowerCase()), getFolderPath(name), name)
      }
    })

    it('is ENOENT for an unknown id, or a folder without a path', () => {
      const CSIDL_BITBUCKET = 0x0a
      for (const id of ['{00000000-0000-0000-0000-000000000001}', 0xfe, CSIDL_BITBUCKET]) {
        assert.throws(() => getFolderPath(id), { code: 'ENOENT', operation: 'getFolderPath' })
      }
    })

    it('gives a redirected folder that is absent, and creates it when asked to', function () {
      if (!isWine) skip(this, "would redirect a real user's folder")
      const key = 'HKCU\\Software\\Microsoft\\Windows\\CurrentVersion\\Explorer\\User Shell Folders'
      const before = readRaw(key, 'Favorites')
      const redirected = scratch('offline', 'Favorites')
      writeRaw(key, 'Favorites', 2, wide(`${redirected}\0`))
      try {
        assert.deepEqual([getFolderPath('favorites'), getFolderPath(6)], [redirected, redirected])
        assert.equal(existsSync(redirected), false)
        getFolderPath('favorites', { create: true })
        assert.equal(existsSync(redirected), true)
      } finally {
        writeRaw(key, 'Favorites', before.type, before.bytes)
      }
    })
  })

  describe('elsewhere', () => {
    const names = ['HOME', 'XDG_CONFIG_HOME', 'XDG_DATA_HOME']
    const original = { ...process.env }
    beforeEach(function () {
      if (isWindows) skip(this, 'tests the folders of other systems')
      names.forEach((name) => delete process.env[name])
      process.env.HOME = scratch()
    })
    afterEach(() =>
      names.forEach((name) => (name in original ? (process.env[name] = original[name]) : delete process.env[name])),
    )

    it("gives the system's own folders, and creates one only when asked to", () => {
      const appData = scratch(process.platform === 'darwin' ? 'Library/Application Support' : '.config')
      assert.deepEqual([getFolderPath('appData'), getFolderPath('desktop')], [appData, scratch('Desktop')])
      assert.equal(existsSync(appData), false)
      getFolderPath('appData', { create: true })
      assert.equal(existsSync(appData), true)
    })

    it('follows the XDG variables and user-dirs.dirs', function () {
      if (process.platform === 'darwin') skip(this, 'macOS has no XDG folders')
      Object.assign(process.env, { XDG_CONFIG_HOME: scratch('settings'), XDG_DATA_HOME: 'relative' })
      mkdirSync(scratch('settings'))
      const lines = [
        '\ufeffXDG_DESKTOP_DIR="$HOME/Рабочий стол"',
        '# XDG_DESKTOP_DIR="/commented"',
        'XDG_DOWNLOAD_DIR="/first"',
        'XDG_DOWNLOAD_DIR="/data/\\"new\\" \\$tuff"',
        'XDG_MUSIC_DIR="$HOME/"',
        'XDG_DOCUMENTS_DIR="relative"',
      ]
      writeFileSync(scratch('settings', 'user-dirs.dirs'), lines.join('\r\n'))
      assert.deepEqual(
        ['localAppData', 'startup', 'desktop', 'downloads', 'music', 'documents'].map((name) => getFolderPath(name)),
        [
          scratch('.local/share'),
          scratch('settings/autostart'),
          scratch('Рабочий стол'),
          '/data/"new" $tuff',
          scratch(),
          scratch('Documents'),
        ],
      )
    })

    it('does not make up a folder that has no meaning', () => {
      for (const folder of ['windows', 'system', 'programFilesX86', 0x26, knownFolders.desktop]) {
        assert.throws(() => getFolderPath(folder), { code: 'ERR_UNSUPPORTED_PLATFORM' })
      }
    })
  })
})
