// Once its input ends, adds COUNT directories named after PREFIX to the PATH under KEY, and removes the odd ones.
const { addToPath, removeFromPath } = require('../../..')
const { redirectRoot } = require('../../support/win32')

const [key, prefix, count] = process.argv.slice(2)
redirectRoot('HKCU', key)
console.log('ready')
process.stdin.resume().on('end', async () => {
  for (let index = 0; index < Number(count); index++) {
    await addToPath(`C:\\${prefix}${index}`, { broadcast: false })
    if (index % 2 === 1) await removeFromPath(`C:\\${prefix}${index}`, { broadcast: false })
  }
})
