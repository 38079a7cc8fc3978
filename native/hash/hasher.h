#pragma once

#include <memory>

#include "core/bytes.h"

namespace inno {

enum class HashAlgorithm { kAdler32, kCrc32, kCrc64, kMd5, kSha1, kSha256, kSha512 };

// One running digest, on the best kernel that the CPU allows.
class Hasher {
 public:
  virtual ~Hasher() = default;

  virtual void update(ByteView bytes) = 0;

  // Call once. Adler-32 and the CRCs come out little-endian.
  virtual Bytes finish() = 0;
};

std::unique_ptr<Hasher> makeHasher(HashAlgorithm algorithm);

// The CRC of zip, xz and 7z. Pass an earlier result to continue it.
uint32_t crc32(ByteView bytes, uint32_t previous = 0);

}  // namespace inno
