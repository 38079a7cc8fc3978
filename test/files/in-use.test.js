const assert = require('node:assert/strict')
const fs = require('node:fs')
const { change, examine, findImmovable, findInUse, requireFree, waitUntilFree } = require('../../dist/files')
const { useScratch } = require('../support/scratch')
const { lockFile, onlyOnWindows } = require('../support/win32')
const { usePrograms } = require('../system/support')

const FILE_SHARE_READ_AND_DELETE = 5
const patience = { operation: 'test', retries: 1, retryDelay: 1 }
const renamingAside = { ...patience, whenInUse: 'rename-aside' }

describe('running and locked files', () => {
  onlyOnWindows()
  const start = usePrograms()
  const unlocks = []
  afterEach(() => unlocks.splice(0).forEach((unlock) => unlock()))
  const scratch = useScratch()

  let running, locked, shared, all
  beforeEach(async () => {
    all = ['running.exe', 'locked', 'shared', 'free', 'missing'].map((name) => scratch(name))
    ;[running, locked, shared] = all
    for (const path of [locked, shared, scratch('free')]) fs.writeFileSync(path, 'content')
    unlocks.push(lockFile(locked), lockFile(shared, FILE_SHARE_READ_AND_DELETE))
    fs.copyFileSync(process.execPath, running)
    assert.equal(await start('stay', [], running).nextLine(), 'running')
  })

  it('are all in use, but only those that cannot be renamed are immovable', async () => {
    for (const call of [patience, renamingAside]) {
      assert.deepEqual(await findInUse(all, call), [running, locked, shared])
      assert.deepEqual(await findImmovable(all, call), [locked])
    }
  })

  it('are waited for with rename-aside only if they are immovable', async () => {
    assert.deepEqual(await waitUntilFree(all, { ...patience, whenInUse: 'fail' }), [running, locked, shared])
    assert.deepEqual(await waitUntilFree(all, renamingAside), [locked])
    await requireFree([running, shared], renamingAside)
    await assert.rejects(requireFree(all, renamingAside), { code: 'ERR_FILE_IN_USE', path: locked })
    await assert.rejects(requireFree(all, patience), { code: 'ERR_FILE_IN_USE', path: running })
  })

  it('can have their time set', async () => {
    for (const path of [running, locked]) {
      await change([{ kind: 'set-metadata', path, modified: 5_000_000_000n }], patience)
      assert.equal(examine(path).modified, 5000)
    }
  })
})
