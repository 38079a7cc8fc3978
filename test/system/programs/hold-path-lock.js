// Stops for ever in the middle of an edit of the user's variables.
const { withEnvironmentLock } = require('../../../dist/system/environment')

withEnvironmentLock('test', 'user', () => new Promise(() => console.log('holding')))
