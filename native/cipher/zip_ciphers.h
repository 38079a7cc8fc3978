#pragma once

#include "core/reader.h"

// The ciphers of zip entries. Each reads its header at once, and throws ERR_WRONG_PASSWORD if that does not fit.
namespace inno {

// PKWARE's traditional cipher. `properties` is two bytes, in one of which the header must end, and then the password.
ReaderPtr makeZipCryptoReader(ReaderPtr input, ByteView properties);

// WinZip's AES, for `size` bytes of content. `properties` is the key's size in bytes, and then the password.
// The authentication code is checked at the end, so the reader must be read to there.
ReaderPtr makeZipAesReader(ReaderPtr input, ByteView properties, uint64_t size);

}  // namespace inno
