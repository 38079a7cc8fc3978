#include "cipher/hmac.h"

#include <algorithm>
#include <array>

namespace inno {

HmacSha1::HmacSha1(ByteView key) {
  std::array<uint8_t, 64> block{};
  Bytes shortened;
  if (key.size() > block.size()) {
    hash::Digest digest(HashAlgorithm::kSha1);
    digest.update(key);
    shortened = digest.finish();
    key = shortened;
  }
  std::copy(key.begin(), key.end(), block.begin());
  for (uint8_t& byte : block) byte ^= 0x36;
  inner_.update(block);
  for (uint8_t& byte : block) byte ^= 0x36 ^ 0x5C;
  outer_.update(block);
}

Bytes HmacSha1::finish() {
  outer_.update(inner_.finish());
  return outer_.finish();
}

Bytes pbkdf2Sha1(ByteView password, ByteView salt, unsigned iterations, size_t size) {
  const HmacSha1 keyed(password);
  Bytes derived;
  for (uint32_t number = 1; derived.size() < size; ++number) {
    Bytes link(salt.begin(), salt.end());
    link.resize(salt.size() + sizeof number);
    storeBig32(&link[salt.size()], number);
    std::array<uint8_t, 20> sum{};
    for (unsigned round = 0; round < iterations; ++round) {
      HmacSha1 code = keyed;
      code.update(link);
      link = code.finish();
      for (size_t i = 0; i < sum.size(); ++i) sum[i] ^= link[i];
    }
    derived.insert(derived.end(), sum.begin(), sum.end());
  }
  derived.resize(size);
  return derived;
}

}  // namespace inno
