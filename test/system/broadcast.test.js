const assert = require('node:assert/strict')
const { setTimeout: sleep } = require('node:timers/promises')
const { addToPath, broadcastSettingChange } = require('../..')
const { isWine } = require('../support/tools')
const { onlyOnWindows, redirectRoot, useScratchKey } = require('../support/win32')
const { usePrograms } = require('./support')

describe('broadcastSettingChange', () => {
  onlyOnWindows()
  const start = usePrograms()
  const key = useScratchKey()

  async function openWindow(...args) {
    const window = start('window', args)
    assert.equal(await window.nextLine(), 'ready')
    return window
  }

  it('reaches a window of another process, as does a change of PATH unless told not to', async () => {
    const window = await openWindow()
    const { timedOut } = await broadcastSettingChange('Policy', { timeout: 30_000 })
    // A real desktop may have a stuck window of its own.
    if (isWine) assert.equal(timedOut, false)
    assert.equal(await window.nextLine(), 'Policy')

    redirectRoot('HKCU', key())
    try {
      await addToPath('C:\\told')
      await addToPath('C:\\told')
      await addToPath('C:\\untold', { broadcast: false })
    } finally {
      redirectRoot('HKCU')
    }
    await broadcastSettingChange('last')
    assert.deepEqual([await window.nextLine(), await window.nextLine()], ['Environment', 'last'])
  })

  it('reaches every window though several hang, and settles at its deadline', async () => {
    const windows = [await openWindow('hang'), await openWindow(), await openWindow('hang')]
    // After five idle seconds, a window can be mistaken for a hung one as it wakes.
    await sleep(5000)
    const controller = new AbortController()
    const waiting = broadcastSettingChange('Environment', { timeout: 3_600_000, signal: controller.signal })
    for (const window of windows) assert.equal(await window.nextLine(), 'Environment')
    controller.abort()
    await assert.rejects(waiting, { code: 'ABORT_ERR' })

    const events = []
    setTimeout(() => events.push('twice the time-out'), 1000).unref()
    events.push(await broadcastSettingChange('Environment', { timeout: 500 }))
    assert.deepEqual(events, [{ timedOut: true }])
  })

  it('lets the process exit while a window still hangs', async () => {
    const window = await openWindow('hang')
    const sender = start('broadcast-and-leave')
    assert.equal(await window.nextLine(), 'Environment')
    sender.go()
    assert.equal(await sender.nextLine(), 'ABORT_ERR')
    assert.equal(await sender.exited, 0)
  })

  it('checks its arguments', async () => {
    await assert.rejects(broadcastSettingChange(1), { code: 'ERR_INVALID_ARG_TYPE' })
    await assert.rejects(broadcastSettingChange('Environment', { timeout: -1 }), { code: 'ERR_OUT_OF_RANGE' })
  })
})
