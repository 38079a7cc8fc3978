import assert from 'node:assert/strict'
import type { ParserTarget } from './target'

const { buildVersionedPe } = require('../../test/support/pe') as {
  buildVersionedPe(version: object, options: object): Buffer
}
const { readFileVersion } =
  require('../../dist/system/pe/version-resource') as typeof import('../../lib/system/pe/version-resource')

const tables = {
  '040904b0': { FileVersion: '1.2', CompanyName: 'Vendor', Comments: '' },
  '040704b0': { ProductName: 'Größe' },
}

export const target: ParserTarget = {
  seeds: () => [
    buildVersionedPe({ fileVersion: '1.2.3.4', tables, translation: '040704b0' }, { is64Bit: false }),
    buildVersionedPe({ fileVersion: '65535.0.0.1', tables, sizesInBytes: true }, { is64Bit: true }),
  ],

  async run(input) {
    async function read(offset: number, length: number): Promise<Buffer> {
      assert.ok(offset >= 0 && length >= 0 && offset + length <= input.length, 'It read outside the file')
      return input.subarray(offset, offset + length)
    }
    const version = await readFileVersion({ size: input.length, read })
    if (!version) return 'no version'
    assert.match(`${version.fileVersion} ${version.productVersion}`, /^(\d+\.){3}\d+ (\d+\.){3}\d+$/)
    return `${Object.keys(version.strings).length} strings`
  },
}
