#pragma once

#include "core/reader.h"
#include "hash/hasher.h"

namespace inno {

// RC4 as Inno Setup used it until 6.3. The input starts with eight bytes of salt, the key is the digest of the salt
// and the password, and the first 1,000 bytes of the key stream are dropped.
ReaderPtr makeSaltedRc4(ReaderPtr input, HashAlgorithm algorithm, ByteView password);

// `properties` is the 32-byte key and then the 24-byte nonce. The block counter has 64 bits and starts at zero.
ReaderPtr makeXChaCha20(ReaderPtr input, ByteView properties);

}  // namespace inno
