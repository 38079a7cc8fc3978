// Facts of the format, from PKWARE's APPNOTE.TXT.

export const signatures = {
  local: 0x04034b50,
  central: 0x02014b50,
  /** PKWARE's signature of the central directory, which is its last record. */
  seal: 0x05054b50,
  end: 0x06054b50,
  end64: 0x06064b50,
  locator: 0x07064b50,
}

export const flags = { encrypted: 1, strongEncryption: 1 << 6, utf8: 1 << 11 }

export const extraIds = {
  zip64: 0x0001,
  windowsTimes: 0x000a,
  unixTime: 0x5455,
  oldUnixTime: 0x5855,
  unicodePath: 0x7075,
  aes: 0x9901,
}

/** The sizes of the two headers of an entry, up to its name. */
export const LOCAL_HEADER_SIZE = 30
export const CENTRAL_HEADER_SIZE = 46

/** In a field, these say that a zip64 record has the value. */
export const FULL_16 = 0xffff
export const FULL_32 = 0xffffffff

/** Beyond 2^53 it is rounded, and still larger than any file. */
export const readUInt64 = (bytes: Buffer, at: number): number =>
  bytes.readUInt32LE(at) + bytes.readUInt32LE(at + 4) * 2 ** 32
