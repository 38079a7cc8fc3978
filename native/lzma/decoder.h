#pragma once

#include <array>
#include <vector>

#include "core/reader.h"
#include "lzma/model.h"
#include "lzma/window.h"

namespace inno::lzma {

// The resumable LZMA decoder: its input may be split at any byte.
class Decoder {
 public:
  Decoder();

  // Forgets all that was learned.
  void reset(Properties properties);

  // Expects the five bytes that start a range-coded run.
  void startRun();

  // Decodes until `input`, which it advances, is used up or the window has gained `wanted` bytes. The last match may
  // go past that. Returns whether it met the end marker. Throws ERR_CORRUPT_DATA.
  bool decode(ByteView& input, Window& window, size_t wanted);

  bool started() const { return startBytesLeft_ == 0; }

  // Whether the run may end here: the encoder's final flush leaves a code of zero.
  bool mayEnd() const { return started() && heldSize_ == 0 && loop_.coder.code == 0; }

 private:
  LoopEnd decodeNearEnd(ByteView& input);

  LoopEnd (*const runLoop_)(LoopState&);
  std::vector<Probability> probabilities_;
  LoopState loop_;
  uint32_t startBytesLeft_ = 0;

  // The start of a symbol whose rest has not come yet.
  std::array<uint8_t, kInputMargin> held_{};
  size_t heldSize_ = 0;
};

}  // namespace inno::lzma
