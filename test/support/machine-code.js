const { randomBytes } = require('./random')

const nearDistance = (random) => (random << 12) >> 12

/** Each turns 16 random bytes into instructions that a branch filter converts, or nearly converts, and gives their size. */
const instructionSets = {
  x86(code, at, random) {
    if (random % 4 === 0) {
      // Opcodes inside each other's operands are what the filter keeps state for.
      for (let i = 0; i < 16; i++) code[at + i] = [0xe8, 0xe9, 0x00, 0xff, 0x0f, 0x84, code[at + i]][code[at + i] % 7]
      return 16
    }
    code.writeUInt16BE([0x0f85, 0x90e8, 0x90e9][random % 3], at)
    code.writeInt32LE(nearDistance(random >> 4), at + 2)
    return 6 + (code[at + 6] % 8)
  },
  arm(code, at) {
    code[at + 3] = 0xeb
    return 8
  },
  armThumb(code, at, random) {
    code.writeInt32LE((random & 0x07ff07ff) | 0xf800f000, at)
    return 4 + 2 * (code[at + 4] % 3)
  },
  arm64(code, at, random) {
    code.writeInt32LE((random & 0x03ffffff) | 0x94000000, at)
    code.writeInt32LE((code.readInt32LE(at + 4) & 0x60ffffff) | 0x90000000, at + 4)
    return 12
  },
  powerpc(code, at, random) {
    code.writeInt32BE((random & 0x03fffffc) | 0x48000001, at)
    return 8
  },
  sparc(code, at, random) {
    code.writeInt32BE((((random << 8) >> 8) & 0x3fffffff) | 0x40000000, at)
    return 8
  },
  ia64(code, at) {
    let bundle = code.readBigUInt64LE(at) | (code.readBigUInt64LE(at + 8) << 64n)
    for (const slot of [5n, 46n, 87n]) bundle = (bundle & ~(0x1e000000e00n << slot)) | (5n << (37n + slot))
    code.writeBigUInt64LE(BigInt.asUintN(64, bundle), at)
    code.writeBigUInt64LE(bundle >> 64n, at + 8)
    return 16
  },
  riscv(code, at, random) {
    const register = [0, 1, 2, 5, 10][code[at + 8] % 5]
    code.writeInt32LE((random & ~0xfff) | (register << 7) | (code[at + 9] % 3 ? 0x17 : 0x6f), at)
    if (code[at + 10] % 4) code.writeInt32LE((code.readInt32LE(at + 4) & ~0xf8000) | (register << 15) | 3, at + 4)
    return 2 + 2 * (code[at + 11] % 5)
  },
}

/** Every branch filter, by 7-Zip's name for it and by xz's. */
exports.branchFilters = [
  { sevenZip: 'BCJ', xz: 'x86', set: 'x86' },
  { sevenZip: 'ARM', xz: 'arm', set: 'arm' },
  { sevenZip: 'ARMT', xz: 'armthumb', set: 'armThumb' },
  { sevenZip: 'ARM64', xz: 'arm64', set: 'arm64' },
  { sevenZip: 'PPC', xz: 'powerpc', set: 'powerpc' },
  { sevenZip: 'SPARC', xz: 'sparc', set: 'sparc' },
  { sevenZip: 'IA64', xz: 'ia64', set: 'ia64' },
  { sevenZip: 'RISCV', xz: 'riscv', set: 'riscv' },
]

/** Random bytes that are dense with the branches of one instruction set. The last may be cut short. */
exports.machineCode = function machineCode(set, size, seed = 1) {
  const code = randomBytes(size + 16, seed)
  for (let at = 0; at < size;) at += instructionSets[set](code, at, code.readUInt32LE(at + 12))
  return code.subarray(0, size)
}
