#include "codec/reparse_data.h"

#include <algorithm>

#include "core/text.h"

namespace inno {
namespace {

constexpr uint32_t kJunctionTag = 0xA0000003;
constexpr uint32_t kSymbolicLinkTag = 0xA000000C;
constexpr uint32_t kWslLinkTag = 0xA000001D;
constexpr size_t kHeaderSize = 8;  // the tag, the size of the body, two reserved bytes

// The body starts with the offset and size of the name that Windows follows, counted from `namesStart`.
std::optional<std::string> substituteName(ByteView body, size_t namesStart) {
  if (body.size() < namesStart) return std::nullopt;
  const size_t start = namesStart + loadLittle<uint16_t>(body.data());
  const size_t size = loadLittle<uint16_t>(body.data() + 2);
  if (start + size > body.size() || size % 2 != 0) return std::nullopt;

  std::u16string name(size / 2, u'\0');
  std::memcpy(name.data(), body.data() + start, size);
  std::replace(name.begin(), name.end(), u'\\', u'/');
  return toUtf8(name);
}

}  // namespace

std::optional<std::string> targetOfReparseData(ByteView data) {
  if (data.size() < kHeaderSize + 4 || loadLittle<uint16_t>(data.data() + 4) != data.size() - kHeaderSize) {
    return std::nullopt;
  }
  const ByteView body = data.subspan(kHeaderSize);
  switch (loadLittle<uint32_t>(data.data())) {
    case kJunctionTag:
      return substituteName(body, 8);
    case kSymbolicLinkTag:
      return substituteName(body, 12);
    case kWslLinkTag:  // a version number, then UTF-8
      return std::string(body.begin() + 4, body.end());
    default:
      return std::nullopt;
  }
}

}  // namespace inno
