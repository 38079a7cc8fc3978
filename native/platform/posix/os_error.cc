#include "platform/os_error.h"

#include <cerrno>
#include <system_error>

#include "core/text.h"

namespace inno::platform {
namespace {

std::string_view nameOf(int number) {
#define NAMED(code) \
  { code, #code }
  constexpr std::pair<int, std::string_view> kNames[] = {
      NAMED(EACCES), NAMED(EAGAIN), NAMED(EBADF),     NAMED(EBUSY),        NAMED(EDQUOT),    NAMED(EEXIST),
      NAMED(EFBIG),  NAMED(EILSEQ), NAMED(EINVAL),    NAMED(EISDIR),       NAMED(ELOOP),     NAMED(EMFILE),
      NAMED(EMLINK), NAMED(ENFILE), NAMED(ENODEV),    NAMED(ENAMETOOLONG), NAMED(ENOENT),    NAMED(ENOMEM),
      NAMED(ENOSPC), NAMED(ENOSYS), NAMED(ENOTDIR),   NAMED(ENOTEMPTY),    NAMED(ENOTSUP),   NAMED(ENXIO),
      NAMED(EPERM),  NAMED(EROFS),  NAMED(EOVERFLOW), NAMED(ESPIPE),       NAMED(ETIMEDOUT), NAMED(ETXTBSY),
      NAMED(EXDEV),  NAMED(ESTALE)};
#undef NAMED
  for (const auto& [known, name] : kNames) {
    if (known == number) return name;
  }
  return "EIO";
}

}  // namespace

Error osError(uint32_t osCode, std::string_view action, const std::string& path) {
  const int number = static_cast<int>(osCode);
  const std::string subject = path.empty() ? "" : " " + inQuotes(path);
  return {nameOf(number), "Cannot " + std::string(action) + subject + ": " + std::generic_category().message(number),
          path, osCode};
}

void throwLastError(std::string_view action, const std::string& path) { throw osError(errno, action, path); }

}  // namespace inno::platform
