#include "files/windows_names.h"

#include <cstdint>

#include "core/text.h"

namespace inno::files {
namespace {

// Windows takes these for devices in any directory, whatever extension or spaces follow. COM0 and LPT0 are files.
bool isDevice(std::string_view name) {
  std::string_view stem = name.substr(0, name.find('.'));
  while (stem.ends_with(' ')) stem.remove_suffix(1);
  for (const std::string_view device : {"con", "prn", "aux", "nul", "conin$", "conout$"}) {
    if (equalIgnoringAsciiCase(stem, device)) return true;
  }
  if (!equalIgnoringAsciiCase(stem.substr(0, 3), "com") && !equalIgnoringAsciiCase(stem.substr(0, 3), "lpt"))
    return false;
  const std::string_view number = stem.substr(3);
  const bool isSuperscript = number == "\xC2\xB9" || number == "\xC2\xB2" || number == "\xC2\xB3";
  return isSuperscript || (number.size() == 1 && number[0] >= '1' && number[0] <= '9');
}

}  // namespace

const char* whyWindowsRefuses(std::string_view name) {
  if (name.find(':') != std::string_view::npos) return "names a stream or a drive";
  if (isDevice(name)) return "names a device";
  // Other programs would reach a different file by these names, or none.
  const auto isForbidden = [](char c) {
    return static_cast<uint8_t>(c) < 0x20 || std::string_view("<>\"|?*").find(c) != std::string_view::npos;
  };
  const bool isValid =
      !name.ends_with('.') && !name.ends_with(' ') && std::none_of(name.begin(), name.end(), isForbidden);
  return isValid ? nullptr : "is not a valid name on Windows";
}

}  // namespace inno::files
