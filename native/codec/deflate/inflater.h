#pragma once

#include "codec/deflate/fast_loop.h"

namespace inno::deflate {

// Decodes one raw stream.
class Inflater final : public Reader {
 public:
  Inflater(ReaderPtr input, Variant variant);

  ByteView next() override;

  // For the framing around the stream.
  Bits& bits() { return bits_; }

  // After the end of one stream, goes on to another in the same input.
  void restart();

 private:
  enum class Block { kNone, kStored, kCoded };

  void makeRoom();
  void startBlock();
  void copyStored();
  void decodeSymbols();
  void decodeOneSymbol();

  ReaderPtr input_;
  Bits bits_;
  const Variant variant_;
  const FastLoop fastLoop_ = chooseFastLoop();
  std::unique_ptr<uint8_t[]> buffer_;  // the window, then new output
  size_t limit_ = 0;                   // no symbol starts past this; the buffer has room for the longest beyond
  size_t filled_ = 0;
  Block block_ = Block::kNone;
  bool lastBlock_ = false;
  size_t storedLeft_ = 0;
  bool codesAreFixed_ = false;
  Codes codes_;
};

}  // namespace inno::deflate
