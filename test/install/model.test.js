const { isWindows } = require('../support/tools')
const { describeSequences } = require('./model-sequence')

describe('install: random sequences', () => describeSequences(1, isWindows ? 6 : 16))
