#pragma once

#include "lzma/decoding.h"
#include "lzma/xz_format.h"

namespace inno::xz {

// One block, from its header through its check. With a second thread, filters and the check run behind the decoder.
class BlockReader final : public Reader {
 public:
  // Reads the header. `expected` comes from the index, where that was read first.
  BlockReader(Cursor& cursor, Check check, std::optional<BlockSizes> expected, const DecodeContext& context);

  ByteView next() override;

  // Once the block has ended.
  BlockSizes sizes() const { return sizes_; }

 private:
  void finish();

  Cursor& cursor_;
  const Check check_;
  const std::optional<BlockSizes> expected_;
  const uint64_t start_;
  uint64_t dataStart_ = 0;
  std::optional<uint64_t> declaredCompressed_;
  std::optional<uint64_t> declaredUncompressed_;
  BlockSizes sizes_;
  std::unique_ptr<Hasher> hasher_;
  ReaderPtr data_;
};

}  // namespace inno::xz
