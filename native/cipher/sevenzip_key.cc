#include "cipher/sevenzip_key.h"

#include <algorithm>

#include "hash/hasher.h"

namespace inno {

Bytes deriveSevenZipKey(const Task& task, ByteView secret, uint64_t rounds) {
  // Many rounds go to the hasher at once, and only their numbers change between batches.
  constexpr size_t kBatchSize = size_t{16} * 1024;
  const size_t roundSize = secret.size() + sizeof(uint64_t);
  const size_t batchRounds = kBatchSize / roundSize + 1;
  Bytes batch(batchRounds * roundSize);
  for (size_t i = 0; i < batchRounds; ++i) std::copy(secret.begin(), secret.end(), batch.data() + i * roundSize);

  const auto hasher = makeHasher(HashAlgorithm::kSha256);
  for (uint64_t round = 0; round < rounds;) {
    task.throwIfCancelled();
    const size_t count = atMost(rounds - round, batchRounds);
    for (size_t i = 0; i < count; ++i) storeLittle(batch.data() + i * roundSize + secret.size(), round++);
    hasher->update({batch.data(), count * roundSize});
  }
  return hasher->finish();
}

}  // namespace inno
