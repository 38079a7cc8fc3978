const { checkEverySection, checkPacking, ENCRYPTED, SOLID, SPANNING } = require('../support/iscc-checks')
const { useScratch } = require('../support/scratch')
const { isccVersions, needIscc } = require('../support/tools')

/** The packages of the others lack the DLL that encrypts. */
const CAN_ENCRYPT = ['6.2.0', '6.3.1', '6.4.1']

const PACKINGS = {
  'stored, with a password but no encryption': { Compression: 'none', InternalCompressLevel: 'none', Password: 'ask' },
  'zip, solid': { Compression: 'zip', ...SOLID },
  bzip: { Compression: 'bzip' },
  'lzma, solid, in slices': {
    Compression: 'lzma',
    ...SOLID,
    DiskSpanning: 'yes',
    DiskSliceSize: 4_000_000,
    SlicesPerDisk: 1,
  },
  'lzma2 without a loader': SPANNING,
}
const ENCRYPTED_PACKINGS = {
  'encrypted lzma2, solid': { ...ENCRYPTED, ...SOLID },
  'encrypted lzma, in slices': { Compression: 'lzma', ...ENCRYPTED, ...SPANNING },
}

for (const compiler of isccVersions) {
  describe(`Inno Setup ${compiler}`, function () {
    this.timeout(600_000)
    const scratch = useScratch()

    it('agrees with the script, the sources and Setup', async function () {
      await checkEverySection(needIscc(this, compiler), compiler, scratch)
    })

    for (const [name, directives] of Object.entries({
      ...PACKINGS,
      ...(CAN_ENCRYPT.includes(compiler) && ENCRYPTED_PACKINGS),
    })) {
      it(`extracts ${name}`, async function () {
        await checkPacking(needIscc(this, compiler), directives, scratch)
      })
    }
  })
}
