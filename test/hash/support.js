const { createHash } = require('node:crypto')
const { restrictKernels } = require('../../dist/core/kernels')

exports.ALGORITHMS = ['md5', 'sha1', 'sha256', 'sha512']

exports.reference = (algorithm, data) => createHash(algorithm).update(data).digest('hex')

exports.writeTree = require('../support/tree').writeTree

/** Declares the tests once for the portable code and once for each set of features. A set that the CPU lacks is skipped. */
exports.withEachKernel = (featureSets, declareTests) => {
  for (const features of [[], ...featureSets]) {
    describe(features.join(' and ') || 'portable', () => {
      before(function () {
        const present = restrictKernels(features)
        if (!features.every((feature) => present.includes(feature))) this.skip()
      })
      after(() => restrictKernels())
      declareTests()
    })
  }
}

/** Wine cannot make symbolic links, and Windows has no FIFOs, modes or names with control characters. */
exports.itOffWindows = (...test) => (process.platform === 'win32' ? it.skip : it)(...test)
