#include "hash/kernels.h"

namespace inno::hash {

BlockKernel chooseBlockKernel(HashAlgorithm algorithm) {
  if (algorithm == HashAlgorithm::kMd5) return md5Portable;
  return algorithm == HashAlgorithm::kSha1 ? sha1Portable : sha256Portable;
}

}  // namespace inno::hash
