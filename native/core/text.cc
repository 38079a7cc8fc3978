#include "core/text.h"

#include <cstdint>

namespace inno {

std::string toUtf8(std::u16string_view text) {
  std::string result;
  result.reserve(text.size());
  for (size_t i = 0; i < text.size(); ++i) {
    uint32_t point = text[i];
    if ((point & 0xFC00) == 0xD800 && i + 1 < text.size() && (text[i + 1] & 0xFC00) == 0xDC00) {
      point = 0x10000 + ((point & 0x3FF) << 10) + (text[++i] & 0x3FF);
    }
    if (point < 0x80) {
      result += static_cast<char>(point);
      continue;
    }
    int trailing = point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
    result += static_cast<char>((0xFF80 >> trailing) | (point >> (6 * trailing)));
    while (trailing-- > 0) result += static_cast<char>(0x80 | ((point >> (6 * trailing)) & 0x3F));
  }
  return result;
}

std::u16string toUtf16(std::string_view text) {
  constexpr uint32_t kSmallest[] = {0, 0x80, 0x800, 0x10000};
  std::u16string result;
  result.reserve(text.size());
  for (size_t i = 0; i < text.size(); ++i) {
    const auto lead = static_cast<uint8_t>(text[i]);
    if (lead < 0x80) {
      result += lead;
      continue;
    }
    const size_t trailing = lead >= 0xF0 ? 3 : lead >= 0xE0 ? 2 : 1;
    bool valid = lead >= 0xC2 && lead <= 0xF4 && i + trailing < text.size();
    uint32_t point = lead & (0x3F >> trailing);
    for (size_t k = 1; valid && k <= trailing; ++k) {
      valid = (text[i + k] & 0xC0) == 0x80;
      point = (point << 6) | (text[i + k] & 0x3F);
    }
    if (!valid || point < kSmallest[trailing] || point > 0x10FFFF) {
      result += u'\xFFFD';
      continue;
    }
    i += trailing;
    if (point >= 0x10000) result += static_cast<char16_t>(0xD800 + ((point - 0x10000) >> 10));
    result += static_cast<char16_t>(point >= 0x10000 ? 0xDC00 + (point & 0x3FF) : point);
  }
  return result;
}

std::string inQuotes(std::string_view text) {
  constexpr size_t kLongest = 1000;
  std::u16string shown = u"'";
  for (const char16_t unit : toUtf16(text.substr(0, kLongest))) {
    if (unit < 0x20 || (unit >= 0x7F && unit < 0xA0)) {
      shown += {u'\\', u'x', u"0123456789abcdef"[unit >> 4], u"0123456789abcdef"[unit & 15]};
    } else {
      shown += unit;
    }
  }
  return toUtf8(shown + (text.size() > kLongest ? u"...'" : u"'"));
}

}  // namespace inno
