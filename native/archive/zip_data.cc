#include "archive/zip_data.h"

#include <array>

#include "lzma/lzma_reader.h"

namespace inno {
namespace {

// The positions of fields, from section 4.3 of PKWARE's APPNOTE.TXT.
namespace zip_local {
constexpr size_t kFlags = 6, kMethod = 8, kPackedSize = 18, kNameSize = 26, kExtraSize = 28, kName = 30;
}
namespace zip_central {
constexpr size_t kWriterVersion = 4, kHost = 5, kFlags = 8, kMethod = 10, kName = 46;
}

uint16_t zipField(ByteView record, size_t at) { return loadLittle<uint16_t>(&record[at]); }

// PKZIP 2.5 to 4.0 for Windows write the ANSI code page in one header, and the OEM one in the other.
bool mayMixCodePages(ByteView record) {
  const uint8_t version = record[zip_central::kWriterVersion];
  const ByteView name = record.subspan(zip_central::kName);
  return record[zip_central::kHost] == 0 && version >= 25 && version <= 40 &&
         std::any_of(name.begin(), name.end(), [](uint8_t byte) { return byte >= 0x80; });
}

class ZipDataReader final : public Reader {
 public:
  ZipDataReader(ReaderPtr input, ByteView record, uint64_t size, uint64_t room)
      : input_(std::move(input)), cursor_(*input_), data_(cursor_, size), record_(record), size_(size), room_(room) {}

  ByteView next() override {
    if (cursor_.position() == 0) passHeader();
    return data_.next();
  }

 private:
  void passHeader() {
    constexpr uint32_t kSignature = 0x04034B50;
    constexpr uint16_t kEncryptedFlag = 1;
    constexpr uint16_t kDescriptorFlag = 8;
    std::array<uint8_t, zip_local::kName> header{};
    cursor_.read(header);
    if (loadLittle<uint32_t>(header.data()) != kSignature) throwCorrupt("Its local header is missing");
    const size_t nameSize = zipField(header, zip_local::kNameSize);
    const size_t extraSize = zipField(header, zip_local::kExtraSize);
    const ByteView name = record_.subspan(zip_central::kName);
    if (mayMixCodePages(record_)) {
      cursor_.skip(nameSize);
    } else if (nameSize != name.size() || !passName(name)) {
      throwCorrupt("Its local header has another name");
    }
    if (zipField(header, zip_local::kMethod) != zipField(record_, zip_central::kMethod) ||
        ((zipField(header, zip_local::kFlags) ^ zipField(record_, zip_central::kFlags)) & kEncryptedFlag) != 0) {
      throwCorrupt("Its local header has another method");
    }
    // A data descriptor or a zip64 field may have the size instead.
    const auto stated = loadLittle<uint32_t>(&header[zip_local::kPackedSize]);
    const bool isStated =
        (zipField(header, zip_local::kFlags) & kDescriptorFlag) == 0 && stated != 0 && stated != UINT32_MAX;
    if (isStated && stated != size_) throwCorrupt("Its local header has another size");
    if (header.size() + nameSize + extraSize + size_ > room_) throwCorrupt("Its data overlaps what follows it");
    cursor_.skip(extraSize);
  }

  bool passName(ByteView expected) {
    const auto isSlash = [](uint8_t byte) { return byte == '/' || byte == '\\'; };
    const auto agree = [&](uint8_t a, uint8_t b) { return a == b || (isSlash(a) && isSlash(b)); };
    while (!expected.empty()) {
      const ByteView piece = cursor_.take(expected.size());
      if (!std::equal(piece.begin(), piece.end(), expected.begin(), agree)) return false;
      expected = expected.subspan(piece.size());
    }
    return true;
  }

  ReaderPtr input_;
  Cursor cursor_;
  SliceReader data_;
  ByteView record_;
  uint64_t size_;
  uint64_t room_;
};

// What is left of an input after its first bytes.
class AfterHeader final : public Reader {
 public:
  AfterHeader(ReaderPtr input, MutableBytes header) : input_(std::move(input)), cursor_(*input_) {
    cursor_.read(header);
  }

  ByteView next() override { return cursor_.atEnd() ? ByteView() : cursor_.take(UINT64_MAX); }

 private:
  ReaderPtr input_;
  Cursor cursor_;
};

}  // namespace

ReaderPtr makeZipDataReader(ReaderPtr input, ByteView record, uint64_t size, uint64_t room) {
  if (record.size() < zip_central::kName) throwCorrupt("A zip entry needs its record");
  return std::make_unique<ZipDataReader>(std::move(input), record, size, room);
}

ReaderPtr openZipLzma(ReaderPtr input, uint64_t size, const Limits& limits) {
  constexpr size_t kPropertiesSize = 5;
  std::array<uint8_t, 4 + kPropertiesSize> header{};
  ReaderPtr data = std::make_unique<AfterHeader>(std::move(input), header);
  if (zipField(header, 2) != kPropertiesSize) throwCorrupt("The LZMA properties are not five bytes long");
  return makeLzmaReader(std::move(data), ByteView(header).last(kPropertiesSize), size, Ending::kChecked, limits);
}

}  // namespace inno
