#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "core/task.h"
#include "hash/hasher.h"

namespace inno::hash {

inline constexpr std::array kFileAlgorithms = {HashAlgorithm::kMd5, HashAlgorithm::kSha1, HashAlgorithm::kSha256,
                                               HashAlgorithm::kSha512};

// Bit n stands for kFileAlgorithms[n].
using AlgorithmSet = uint8_t;

constexpr bool contains(AlgorithmSet set, size_t algorithm) { return ((set >> algorithm) & 1) != 0; }

struct FileToHash {
  std::string_view path;
  AlgorithmSet algorithms;
};

struct PoolOptions {
  // If set, paths are relative to it and no link below it is followed. Otherwise they are absolute.
  std::string root;
  unsigned threads = 1;
  // Costs one more system call for each file.
  bool reportTotalBytes = false;
};

// In the order of the files. An algorithm that no file asked for has no digests; any other has room for every file.
struct FileDigests {
  std::vector<uint64_t> sizes;
  std::array<Bytes, kFileAlgorithms.size()> digests;
};

// Reads each file once. The first failure ends the job.
FileDigests hashFiles(Task& task, std::span<const FileToHash> files, const PoolOptions& options);

}  // namespace inno::hash
