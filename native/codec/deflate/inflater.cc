#include "codec/deflate/inflater.h"

#include "codec/deflate/deflate.h"

namespace inno::deflate {
namespace {

// Most files of a zip fit in the first buffer, which is small enough for malloc to reuse without asking the OS.
constexpr size_t kFirstLimit = size_t{64} << 10;
constexpr size_t kLaterLimit = size_t{288} << 10;

constexpr size_t windowOf(Variant variant) { return size_t{variant == Variant::kDeflate ? 32U : 64U} << 10; }
constexpr size_t overrunOf(Variant variant) { return (variant == Variant::kDeflate ? 300 : 65538) + kCopyOverrun; }

void throwIfUnusable(Entry entry) {
  if ((entry & kRare) == 0) return;
  throwCorrupt(static_cast<Rare>(valueOf(entry)) == Rare::kUnusedCode
                   ? "The data has a code that its Huffman table lacks"
                   : "The deflate data has an unknown length or distance symbol");
}

size_t takeNumber(Bits& bits, Entry entry) {
  throwIfUnusable(entry);
  return numberOf(entry, bits.takeHeld(widthOf(entry)));
}

}  // namespace

Inflater::Inflater(ReaderPtr input, Variant variant) : input_(std::move(input)), bits_(*input_), variant_(variant) {}

ByteView Inflater::next() {
  if (filled_ >= limit_) makeRoom();
  const size_t start = filled_;
  while (filled_ < limit_ && (block_ != Block::kNone || !lastBlock_)) {
    if (block_ == Block::kNone) {
      startBlock();
    } else if (block_ == Block::kStored) {
      copyStored();
    } else {
      decodeSymbols();
    }
  }
  return {buffer_.get() + start, filled_ - start};
}

void Inflater::restart() {
  filled_ = 0;
  lastBlock_ = false;
}

void Inflater::makeRoom() {
  const size_t kept = std::min(filled_, windowOf(variant_));
  const uint8_t* const window = buffer_.get() + filled_ - kept;
  std::unique_ptr<uint8_t[]> outgrown;
  if (limit_ < kLaterLimit) {
    limit_ = buffer_ ? kLaterLimit : kFirstLimit;
    outgrown = std::exchange(buffer_, std::unique_ptr<uint8_t[]>(new uint8_t[limit_ + overrunOf(variant_)]));
  }
  if (kept > 0) std::memmove(buffer_.get(), window, kept);
  filled_ = kept;
}

void Inflater::startBlock() {
  lastBlock_ = bits_.read(1) != 0;
  const uint32_t type = bits_.read(2);
  block_ = type == 0 ? Block::kStored : Block::kCoded;
  if (type == 0) {
    bits_.alignToByte();
    storedLeft_ = bits_.read(16);
    if ((storedLeft_ ^ bits_.read(16)) != 0xFFFF) throwCorrupt("A stored deflate block has two different sizes");
  } else if (type == 1) {
    if (!std::exchange(codesAreFixed_, true)) codes_.useFixed(variant_);
  } else if (type == 2) {
    codesAreFixed_ = false;
    codes_.read(bits_, variant_);
  } else {
    throwCorrupt("A deflate block has an unknown type");
  }
}

void Inflater::copyStored() {
  const size_t size = std::min(storedLeft_, limit_ - filled_);
  bits_.readBytes({buffer_.get() + filled_, size});
  filled_ += size;
  storedLeft_ -= size;
  if (storedLeft_ == 0) block_ = Block::kNone;
}

void Inflater::decodeSymbols() {
  uint8_t* const start = buffer_.get();
  Bits::Place place = bits_.place();
  filled_ = static_cast<size_t>(fastLoop_(codes_, place, start, start + filled_, start + limit_) - start);
  bits_.moveTo(place);
  if (filled_ < limit_) decodeOneSymbol();
}

// What the fast loop leaves: the symbols near the end of a piece of input, and the rare ones.
void Inflater::decodeOneSymbol() {
  bits_.refill();
  const Entry entry = codes_.literals.follow(codes_.literals.first(bits_.peek(15)), bits_.peek(15));
  const auto is = [&](Rare kind) { return (entry & kRare) != 0 && valueOf(entry) == static_cast<uint32_t>(kind); };
  size_t length = 0;
  if ((entry & kLiteral) != 0) {
    bits_.takeHeld(widthOf(entry));
    buffer_[filled_++] = static_cast<uint8_t>(valueOf(entry));
    return;
  }
  if (is(Rare::kEndOfBlock)) {
    bits_.takeHeld(widthOf(entry));
    block_ = Block::kNone;
    return;
  }
  if (is(Rare::kLongMatch)) {
    bits_.takeHeld(widthOf(entry));
    length = 3 + bits_.takeHeld(16);
    bits_.refill();
  } else {
    length = takeNumber(bits_, entry);
  }
  const uint32_t upcoming = bits_.peek(15);
  const size_t distance = takeNumber(bits_, codes_.distances.follow(codes_.distances.first(upcoming), upcoming));
  if (distance > filled_) throwTooFarBack();
  copyMatch(&buffer_[filled_], distance, length);
  filled_ += length;
}

}  // namespace inno::deflate

namespace inno {

ReaderPtr makeDeflateReader(ReaderPtr input) {
  return std::make_unique<deflate::Inflater>(std::move(input), deflate::Variant::kDeflate);
}

ReaderPtr makeDeflate64Reader(ReaderPtr input) {
  return std::make_unique<deflate::Inflater>(std::move(input), deflate::Variant::kDeflate64);
}

}  // namespace inno
