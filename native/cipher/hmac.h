#pragma once

#include "hash/digest.h"

namespace inno {

// RFC 2104. A copy goes on from where the original stands, which saves hashing the key again.
class HmacSha1 {
 public:
  explicit HmacSha1(ByteView key);

  void update(ByteView bytes) { inner_.update(bytes); }

  // Call once.
  Bytes finish();

 private:
  hash::Digest inner_{HashAlgorithm::kSha1};
  hash::Digest outer_{HashAlgorithm::kSha1};
};

// RFC 8018's PBKDF2 over that.
Bytes pbkdf2Sha1(ByteView password, ByteView salt, unsigned iterations, size_t size);

}  // namespace inno
