// Gives up on a broadcast whose threads would wait an hour for a hung window, and then has nothing left to do.
const { broadcastSettingChange } = require('../../..')

const controller = new AbortController()
broadcastSettingChange('Environment', { timeout: 3_600_000, signal: controller.signal }).catch((error) => {
  console.log(error.code)
})
process.stdin.resume().on('end', () => controller.abort())
