#pragma once

#include "core/input.h"

namespace inno {

// AES-256-CBC decryption. `properties` is the 32-byte key, then the 16-byte IV. Padding is left in the output.
ReaderPtr makeAesReader(ReaderPtr input, ByteView properties);

// AES-256-CBC encryption, with the same `properties`. The last block is filled with zeros.
ReaderPtr makeAesEncryptor(ReaderPtr input, ByteView properties);

// Decryption with random access: a block needs only the one before it.
std::unique_ptr<Input> makeAesInput(std::unique_ptr<Input> encrypted, ByteView properties);

}  // namespace inno
