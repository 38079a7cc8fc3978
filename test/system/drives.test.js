const assert = require('node:assert/strict')
const { execFileSync } = require('node:child_process')
const { existsSync, statfsSync, symlinkSync, writeFileSync } = require('node:fs')
const { parse } = require('node:path')
const { getDiskSpace, getDriveType, listDrives } = require('../..')
const { withDeadline } = require('../../dist/system/call')
const { typeOfMount } = require('../../dist/system/unix-drives')
const { useScratch } = require('../support/scratch')
const { needProgram, skip } = require('../support/tools')
const { api, onlyOnWindows } = require('../support/win32')
const { needRealWindows } = require('./support')

describe('drives', () => {
  const scratch = useScratch()

  it('measures the volume of a folder, a file, or a path that does not exist yet', async () => {
    writeFileSync(scratch('file'), '')
    const { blocks, bavail, bsize } = statfsSync(scratch())
    for (const path of [scratch(), scratch('file'), scratch('not', 'yet'), scratch('n'.repeat(200), 'n'.repeat(200))]) {
      const { free, total } = await getDiskSpace(path)
      assert.ok(Math.abs(total - blocks * bsize) < 2 ** 20, `${total}`)
      // Other programs write meanwhile.
      assert.ok(Math.abs(free - bavail * bsize) < total / 50, `${free}`)
    }
  })

  it('gives up on a drive that does not answer, which differs from an abort', async () => {
    const silent = (signal) =>
      new Promise((_, reject) => signal.addEventListener('abort', () => reject({ code: 'ABORT_ERR' })))
    const call = { operation: 'getDiskSpace', path: 'N:\\' }
    await assert.rejects(withDeadline({ ...call, timeout: 10 }, silent), { code: 'ETIMEDOUT', ...call })
    await assert.rejects(getDiskSpace('.', { signal: AbortSignal.abort() }), { code: 'ABORT_ERR' })
  })

  it('lists the drive that we are on, and filters by type', () => {
    const { root, type } = listDrives().find((drive) => drive.root === parse(scratch()).root.toUpperCase())
    assert.equal(getDriveType(root), type)
    assert.deepEqual(
      listDrives({ types: [type] }),
      listDrives().filter((drive) => drive.type === type),
    )
    assert.deepEqual(listDrives({ types: [] }), [])
  })

  it('checks its arguments', async () => {
    assert.throws(() => listDrives({ types: ['cd'] }), { code: 'ERR_INVALID_ARG_VALUE' })
    assert.throws(() => getDriveType(''), { code: 'ERR_INVALID_ARG_VALUE' })
    await assert.rejects(getDiskSpace('.', { timeout: '1' }), { code: 'ERR_INVALID_ARG_TYPE' })
  })

  describe('on Windows', () => {
    onlyOnWindows()

    it('takes a drive in any spelling, and any path on it', () => {
      const drive = process.env.SystemDrive
      for (const path of [
        drive,
        `${drive.toLowerCase()}/`,
        `${drive}\\not\\yet`,
        `\\\\?\\${drive}\\Windows`,
        scratch(),
      ]) {
        assert.equal(getDriveType(path), 'fixed', path)
      }
    })

    it('tells an unused letter', async () => {
      const unused = [...'QPONM'].map((letter) => `${letter}:\\`).find((root) => !existsSync(root))
      assert.equal(getDriveType(`${unused}folder`), 'no-root')
      await assert.rejects(getDiskSpace(`${unused}folder`), { code: 'ENOENT', operation: 'getDiskSpace' })
    })

    it('knows a UNC path to be remote without asking its server', () => {
      for (const path of ['\\\\localhost\\share', '//localhost/share/a', '\\\\?\\UNC\\localhost\\share\\a']) {
        assert.equal(getDriveType(path), 'remote', path)
      }
    })

    it("leaves the thread's error mode as it was", () => {
      const mode = api('kernel32', 'uint GetThreadErrorMode()')
      const before = mode()
      listDrives()
      assert.equal(mode(), before)
    })

    it('gives a volume that is mounted in a folder its own type and space', async function () {
      needRealWindows(this, 'Wine mounts no volume in a folder')
      const other = listDrives({ types: ['cdrom', 'removable', 'fixed'] }).findLast(
        ({ root }) => !scratch().startsWith(root) && existsSync(root),
      )
      if (!other) skip(this, 'needs a second volume')
      symlinkSync(other.root, scratch('mounted'), 'junction')
      assert.equal(getDriveType(scratch('mounted', 'folder')), other.type)
      assert.equal((await getDiskSpace(scratch('mounted'))).total, (await getDiskSpace(other.root)).total)
    })
  })

  describe('on Linux', () => {
    before(function () {
      if (process.platform !== 'linux') skip(this, 'tests the mounts of Linux')
    })

    it('tells a mounted folder from its parent, also through a link', function () {
      const fileSystem = execFileSync(needProgram(this, 'stat'), ['-f', '-c', '%T', '/dev/shm'], { encoding: 'utf8' })
      if (fileSystem.trim() !== 'tmpfs') skip(this, 'needs a tmpfs at /dev/shm')
      symlinkSync('/dev/shm', scratch('link'))
      assert.equal(getDriveType('/dev/shm/not/yet'), 'ramdisk')
      assert.equal(getDriveType(scratch('link', 'new')), 'ramdisk')
      assert.equal(getDriveType('/proc/self'), 'unknown')
      const roots = listDrives().map(({ root }) => root)
      assert.deepEqual([roots.includes('/dev/shm'), roots.includes('/proc')], [true, false])
    })

    it('sorts file systems into types', () => {
      const cases = [
        ['ext4', '/dev/mapper/root', 'fixed'],
        ['overlay', 'overlay', 'fixed'],
        ['nfs4', 'host:/export', 'remote'],
        ['fuse.sshfs', 'host:', 'remote'],
        ['iso9660', '/dev/sr0', 'cdrom'],
        ['cgroup2', 'cgroup', 'unknown'],
      ]
      for (const [fileSystem, device, type] of cases) assert.equal(typeOfMount({ fileSystem, device }), type)
      assert.equal(typeOfMount({ fileSystem: 'msdos', device: '/dev/disk4s1', removable: true }), 'removable')
    })
  })
})
