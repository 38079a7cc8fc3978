// Builds small Windows executables that hold nothing but resources.
const RESOURCE_ADDRESS = 0x1000
const HEADERS_SIZE = 0x200

const padded = (bytes, unit) => Buffer.concat([bytes], Math.ceil(bytes.length / unit) * unit)
const dwords = (...values) => Buffer.from(Uint32Array.from(values).buffer)
const utf16z = (text) => Buffer.from(`${text}\0`, 'utf16le')

function versionBlock(key, { value = Buffer.alloc(0), valueSize = value.length, isText = true, children = [] }) {
  const parts = [Buffer.concat([Buffer.alloc(6), utf16z(key)]), value, ...children]
  const block = Buffer.concat(parts.map((part, index) => (index < parts.length - 1 ? padded(part, 4) : part)))
  block.writeUInt16LE(block.length, 0)
  block.writeUInt16LE(valueSize, 2)
  block.writeUInt16LE(isText ? 1 : 0, 4)
  return block
}

function versionHalves(version) {
  const [a, b, c, d] = version.split('.').map(Number)
  return [a * 0x10000 + b, c * 0x10000 + d]
}

/** `tables` maps a language and code page, such as `040904b0`, to its strings. */
function versionResource({ fileVersion, productVersion = fileVersion, tables = {}, translation, sizesInBytes }) {
  const string = ([name, text]) =>
    versionBlock(name, { value: utf16z(text), valueSize: (text.length + 1) * (sizesInBytes ? 2 : 1) })
  const table = ([key, strings]) => versionBlock(key, { children: Object.entries(strings).map(string) })
  const children = [versionBlock('StringFileInfo', { children: Object.entries(tables).map(table) })]
  if (translation) {
    const value = Buffer.from(translation, 'hex').swap16()
    children.push(versionBlock('VarFileInfo', { children: [versionBlock('Translation', { value, isText: false })] }))
  }
  const fixed = dwords(0xfeef04bd, 0x10000, ...versionHalves(fileVersion), ...versionHalves(productVersion))
  return versionBlock('VS_VERSION_INFO', { value: Buffer.concat([fixed], 52), isText: false, children })
}

/** One type and one number, in each of the languages that `byLanguage` has. */
function resourceSection({ type, id, byLanguage }) {
  const languages = Object.entries(byLanguage)
  const directory = (entries) => dwords(0, 0, 0, entries.length << 16, ...entries.flat())
  const descriptionsAt = 64 + 8 * languages.length
  let address = RESOURCE_ADDRESS + descriptionsAt + 16 * languages.length
  const descriptions = languages.map(([, data]) => {
    const description = dwords(address, data.length, 0, 0)
    address += padded(data, 8).length
    return description
  })
  return Buffer.concat([
    directory([[type, 0x8000_0000 + 24]]),
    directory([[id, 0x8000_0000 + 48]]),
    directory(languages.map(([language], index) => [Number(language), descriptionsAt + 16 * index])),
    ...descriptions,
    ...languages.map(([, data]) => padded(data, 8)),
  ])
}

function buildPe(resource, { is64Bit = false } = {}) {
  const section = padded(resourceSection(resource), 0x200)
  const headers = Buffer.alloc(HEADERS_SIZE)
  const optional = 0x58
  const directories = optional + (is64Bit ? 112 : 96)
  const sections = directories + 16 * 8
  headers.write('MZ')
  headers.writeUInt32LE(0x40, 0x3c)
  headers.write('PE', 0x40)
  headers.writeUInt16LE(is64Bit ? 0x8664 : 0x14c, 0x44)
  headers.writeUInt16LE(1, 0x46)
  headers.writeUInt16LE(sections - optional, 0x54)
  headers.writeUInt16LE(0x2002, 0x56)
  headers.writeUInt16LE(is64Bit ? 0x20b : 0x10b, optional)
  dwords(0x1000, 0x200, 4, 0, 4, 0).copy(headers, optional + 32)
  dwords(RESOURCE_ADDRESS + padded(section, 0x1000).length, HEADERS_SIZE, 0, 2).copy(headers, optional + 56)
  dwords(16, 0, 0, 0, 0, RESOURCE_ADDRESS, section.length).copy(headers, directories - 4)
  headers.write('.rsrc', sections)
  dwords(section.length, RESOURCE_ADDRESS, section.length, HEADERS_SIZE, 0, 0, 0, 0x4000_0040).copy(
    headers,
    sections + 8,
  )
  return Buffer.concat([headers, section])
}

/** A DLL with this version resource. */
const buildVersionedPe = (version, options) =>
  buildPe({ type: 16, id: 1, byLanguage: { 0x409: versionResource(version) } }, options)

module.exports = { buildPe, buildVersionedPe, versionResource, dwords }
