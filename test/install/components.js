// A COM server and a type library that belong to no one else, so that registering them harms nothing.
const assert = require('node:assert/strict')
const { dwords } = require('../support/pe')
const { api } = require('../support/win32')

/**
 * Fills in the first 0x200 bytes of an x64 image, which is a program if it has an `entry`. Its one section is aligned
 * alike in the file and in memory, so an offset is an address.
 */
function withHeaders(image, { entry = 0, exports = 0, imports }) {
  image.write('MZ')
  image.writeUInt32LE(0x40, 0x3c)
  dwords(0x4550, 0x1_8664, 0, 0, 0, entry ? 0x0022_00f0 : 0x2022_00f0, 0x20b, 0, 0, 0, entry).copy(image, 0x40)
  dwords(0x1000_0000, 0, 0x200, 0x200, 6, 0, 6, 0, image.length, 0x200, 0, 2).copy(image, 0x70)
  dwords(0x10_0000, 0, 0x1000, 0, 0x10_0000, 0, 0x1000, 0).copy(image, 0xa0)
  dwords(16, exports, exports && 60, imports, 40).copy(image, 0xc4)
  image.write('.text', 0x148)
  dwords(image.length - 0x200, 0x200, image.length - 0x200, 0x200, 0, 0, 0, 0xe000_0060).copy(image, 0x150)
  return image
}

/** An x64 DLL whose DllRegisterServer creates a key below HKCU, and whose DllUnregisterServer deletes it. */
function buildServer(subkey) {
  const at = { code: 0x200, exports: 0x280, imports: 0x2c0, slots: 0x2f0, texts: 0x310 }
  const image = Buffer.alloc(0x600)
  let free = at.texts
  function text(value) {
    const start = free
    free += (image.write(value, start, 'latin1') + 2) & ~1
    return start
  }
  const key = text(subkey)
  for (const [index, name] of ['RegCreateKeyA', 'RegDeleteKeyA'].entries()) {
    const [start, slot] = [at.code + index * 0x40, at.slots + index * 8]
    // sub rsp, 56; mov rcx, HKCU; lea rdx, [key]; lea r8, [rsp + 32]; call [slot]; add rsp, 56; ret
    image.write(
      '4883ec38 48c7c101000080 488d1500000000 4c8d442420 ff1500000000 4883c438 c3'.replaceAll(' ', ''),
      start,
      'hex',
    )
    image.writeInt32LE(key - (start + 18), start + 14)
    image.writeInt32LE(slot - (start + 29), start + 25)
    image.writeUInt32LE(text(`\0\0${name}`), slot)
  }
  dwords(at.slots, 0, 0, text('advapi32.dll'), at.slots).copy(image, at.imports)
  const tables = at.exports + 40
  dwords(0, 0, 0, text('server.dll'), 1, 2, 2, tables, tables + 8, tables + 16).copy(image, at.exports)
  dwords(at.code, at.code + 0x40, text('DllRegisterServer'), text('DllUnregisterServer'), 1 << 16).copy(image, tables)

  return withHeaders(image, at)
}

/** An empty type library, version 1.0. Gives the key that registering it creates. */
function writeTypeLibrary(path) {
  const koffi = require('koffi')
  const created = [null]
  const system = process.arch === 'ia32' ? 1 : 3
  assert.equal(api('oleaut32', 'long CreateTypeLib2(int, str16, _Out_ void **)')(system, path, created), 0)
  const methods = koffi.decode(koffi.decode(created[0], 'void *'), 'void *', 13)
  const call = (index, types = [], ...args) =>
    koffi.call(methods[index], koffi.proto('__stdcall', null, 'long', ['void *', ...types]), created[0], ...args)
  const [Release, SetName, SetVersion, SetGuid, SaveAllChanges] = [2, 4, 5, 6, 12]
  assert.equal(call(SetName, ['str16'], 'InnoNativeTest'), 0)
  assert.equal(call(SetVersion, ['uint16', 'uint16'], 1, 0), 0)
  assert.equal(call(SetGuid, ['void *'], Buffer.alloc(16, 0x7e)), 0)
  assert.equal(call(SaveAllChanges), 0)
  call(Release)
  return 'HKCR\\TypeLib\\{7E7E7E7E-7E7E-7E7E-7E7E-7E7E7E7E7E7E}'
}

module.exports = { buildServer, withHeaders, writeTypeLibrary }
