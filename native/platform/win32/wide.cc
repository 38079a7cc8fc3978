#include "platform/win32/wide.h"

#include <algorithm>

#include "core/text.h"

namespace inno::platform {

std::wstring toWide(std::string_view text) {
  const std::u16string units = toUtf16(text);
  return {units.begin(), units.end()};
}

std::string fromWide(std::wstring_view text) { return toUtf8(std::u16string(text.begin(), text.end())); }

std::wstring toLongPath(std::string_view path) {
  std::wstring wide = toWide(path);
  std::replace(wide.begin(), wide.end(), L'/', L'\\');
  // Joining a name to a root doubles the separator, and this form is not tidied.
  if (wide.size() > 2) {
    const auto doubled = [](wchar_t left, wchar_t right) { return left == L'\\' && right == L'\\'; };
    wide.erase(std::unique(wide.begin() + 1, wide.end(), doubled), wide.end());
  }
  if (wide.starts_with(LR"(\\?\)") || wide.starts_with(LR"(\\.\)")) return wide;
  if (wide.starts_with(LR"(\\)")) return LR"(\\?\UNC)" + wide.substr(1);
  return LR"(\\?\)" + wide;
}

}  // namespace inno::platform
