import { readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { outputOf, sevenZip, withSampleTree } from '../samples'
import { exerciseArchive, PASSWORD } from './archive'
import type { ParserTarget } from './target'

const { buildZip, extraField, numbers } = require('../../test/zip/writer') as {
  buildZip(entries: object[], options?: object): Buffer
  extraField(id: number, ...parts: (Buffer | string)[]): Buffer
  numbers(widths: string, ...values: number[]): Buffer
}

const STYLES = [
  ...['Copy', 'Deflate', 'Deflate64', 'BZip2', 'LZMA', 'XZ'].map((method) => [`-mm=${method}`]),
  [`-p${PASSWORD}`, '-mem=ZipCrypto'],
  [`-p${PASSWORD}`, '-mem=AES128'],
]

function packZip(folder: string, switches: string[]): Buffer {
  const archive = join(folder, 'seed.zip')
  rmSync(archive, { force: true })
  outputOf(sevenZip, ['a', '-mmt=1', '-snl', ...switches, archive, 'tree'], { cwd: folder })
  return readFileSync(archive)
}

/** What 7-Zip does not write. */
function oddZips(): Buffer[] {
  const extra = [extraField(0x5455, numbers('14', 1, 1e9)), extraField(0x7075, numbers('14', 1, 0xe8b7be43), 'ä')]
  const entries = [
    { name: 'a', content: 'stored', extra, descriptor: 'signed' },
    { name: Buffer.from('b\\\x81', 'latin1'), content: 'deflated', method: 8, wide: ['size', 'packedSize', 'offset'] },
  ]
  return [
    buildZip(entries, { zip64: true, comment: 'comment' }),
    buildZip(entries, { prefix: '#!/bin/sh\n', reorder: (records: Buffer[]) => records.toReversed() }),
    Buffer.concat([Buffer.from('prefix'), buildZip(entries), Buffer.alloc(8)]),
  ]
}

// No checksum covers a zip's headers, so nothing needs repair.
export const target: ParserTarget = {
  seeds: () => [...oddZips(), ...withSampleTree((folder) => STYLES.map((switches) => packZip(folder, switches)))],
  run: exerciseArchive,
}
