const { isWindows } = require('../support/tools')
const { describeSequences } = require('./model-sequence')

describe('install: many random sequences', () => describeSequences(100, isWindows ? 60 : 1000))
