#include "lzma/decoder.h"

#include "lzma/arm_steps.h"
#include "lzma/symbol_loop.h"
#include "lzma/x86_steps.h"

namespace inno::lzma {
namespace {

constexpr uint32_t kStartBytes = 5;

auto chooseLoop() {
#ifdef INNO_LZMA_TUNED_STEPS
  if (cpuHas(TunedSteps::kNeeds)) return SymbolLoop<TunedSteps, false>::run;
#endif
  return SymbolLoop<PortableSteps, false>::run;
}

}  // namespace

Properties Properties::fromByte(uint8_t byte) {
  if (byte >= 9 * 5 * 5) throwCorrupt("The LZMA properties are invalid");
  return {byte % 9U, byte / 9U % 5U, byte / 45U};
}

Decoder::Decoder() : runLoop_(chooseLoop()) {}

void Decoder::reset(Properties properties) {
  probabilities_.assign(properties.probabilityCount(), kEvenOdds);
  loop_ = {};
  loop_.model = reinterpret_cast<Model*>(probabilities_.data());
  loop_.literalStride = properties.literalStride();
  loop_.literalMask = properties.literalMask();
  loop_.positionMask = properties.positionMask();
}

void Decoder::startRun() {
  loop_.coder = {UINT32_MAX, 0};
  startBytesLeft_ = kStartBytes;
  heldSize_ = 0;
}

bool Decoder::decode(ByteView& input, Window& window, size_t wanted) {
  for (; startBytesLeft_ > 0; --startBytesLeft_) {
    if (input.empty()) return false;
    loop_.coder.code = (loop_.coder.code << 8) | input[0];
    input = input.subspan(1);
    // The loop relies on the code being below the range.
    if (loop_.coder.code > (startBytesLeft_ == kStartBytes ? 0 : UINT32_MAX - 1)) {
      throwCorrupt("The LZMA data does not start as it must");
    }
  }

  window.lend(loop_, wanted);
  LoopEnd end = LoopEnd::kLimit;
  while (end == LoopEnd::kLimit && loop_.out < loop_.outLimit) {
    if (heldSize_ == 0 && input.size() > kInputMargin) {
      loop_.in = input.data();
      loop_.inLimit = input.data() + input.size() - kInputMargin;
      end = runLoop_(loop_);
      input = input.subspan(loop_.in - input.data());
      continue;
    }
    const uint8_t* before = loop_.out;
    end = decodeNearEnd(input);
    if (loop_.out == before) break;
  }
  window.takeBack(loop_);
  if (end == LoopEnd::kBadDistance) throwCorrupt("The LZMA data refers to bytes that do not exist");
  return end == LoopEnd::kEndMarker;
}

// The loop checks no bounds, so the last bytes go through a padded copy, one symbol at a time, each tried first.
LoopEnd Decoder::decodeNearEnd(ByteView& input) {
  const size_t added = std::min(input.size(), held_.size() - heldSize_);
  std::copy_n(input.begin(), added, held_.begin() + static_cast<ptrdiff_t>(heldSize_));
  loop_.in = loop_.inLimit = held_.data();
  SymbolLoop<PortableSteps, true>::run(loop_);
  const size_t needed = loop_.in - held_.data();
  if (needed > heldSize_ + added) {
    heldSize_ += added;
    input = input.subspan(added);
    return LoopEnd::kLimit;
  }
  input = input.subspan(needed - std::exchange(heldSize_, 0));
  loop_.in = held_.data();
  return runLoop_(loop_);
}

}  // namespace inno::lzma
