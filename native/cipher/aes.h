#pragma once

#include "common/reader.h"

namespace inno {

// AES-256-CBC decryption. `properties` is the 32-byte key, then the 16-byte IV. Padding is left in the output.
ReaderPtr makeAesReader(ReaderPtr input, ByteView properties);

}  // namespace inno
