#include "system/win32/replace.h"

#include "core/text.h"
#include "platform/os_error.h"
#include "platform/win32/wide.h"
#include "system/win32/os_info.h"

namespace inno::win32 {
namespace {

using platform::osError;
using platform::toLongPath;

DWORD tryMove(const std::wstring& source, const std::wstring& target) {
  const DWORD flags = MOVEFILE_REPLACE_EXISTING | MOVEFILE_WRITE_THROUGH;
  return MoveFileExW(source.c_str(), target.c_str(), flags) ? ERROR_SUCCESS : GetLastError();
}

DWORD tryMoveOverReadOnly(const std::wstring& source, const std::wstring& target) {
  const DWORD failure = tryMove(source, target);
  if (failure != ERROR_ACCESS_DENIED) return failure;
  const DWORD attributes = GetFileAttributesW(target.c_str());
  if (attributes == INVALID_FILE_ATTRIBUTES || (attributes & FILE_ATTRIBUTE_READONLY) == 0) return failure;
  if (!SetFileAttributesW(target.c_str(), FILE_ATTRIBUTE_NORMAL)) return failure;
  const DWORD second = tryMove(source, target);
  if (second != ERROR_SUCCESS) SetFileAttributesW(target.c_str(), attributes);
  return second;
}

DWORD tryOpen(const std::wstring& path, DWORD access, DWORD flags) {
  const platform::Handle item(CreateFileW(path.c_str(), access, FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE,
                                          nullptr, OPEN_EXISTING, flags, nullptr));
  return item ? ERROR_SUCCESS : GetLastError();
}

Error inUse(DWORD number, const std::string& path) {
  return {"EBUSY", "Cannot replace or move " + inQuotes(path) + ": it is in use", path, number};
}

}  // namespace

void moveOver(const std::string& source, const std::string& target) {
  const platform::NoErrorDialogs quiet;
  const std::wstring wideSource = toLongPath(source);
  const std::wstring wideTarget = toLongPath(target);
  const DWORD failure = tryMoveOverReadOnly(wideSource, wideTarget);
  if (failure == ERROR_SUCCESS) return;
  if (failure != ERROR_ACCESS_DENIED && failure != ERROR_SHARING_VIOLATION && failure != ERROR_LOCK_VIOLATION &&
      failure != ERROR_USER_MAPPED_FILE) {
    throw osError(failure, "replace", target);
  }

  // Ask for each right that the move needs. If all are granted, what stands in the way is another process.
  const DWORD sourceFailure = tryOpen(wideSource, DELETE, FILE_FLAG_OPEN_REPARSE_POINT);
  if (sourceFailure == ERROR_SHARING_VIOLATION) throw inUse(sourceFailure, source);
  if (sourceFailure == ERROR_ACCESS_DENIED) throw osError(sourceFailure, "move", source);
  if (failure == ERROR_ACCESS_DENIED) {
    const std::wstring folder = wideTarget.substr(0, wideTarget.rfind(L'\\') + 1);
    if (tryOpen(wideTarget, DELETE, FILE_FLAG_OPEN_REPARSE_POINT) == ERROR_ACCESS_DENIED ||
        tryOpen(folder, FILE_ADD_FILE, FILE_FLAG_BACKUP_SEMANTICS) == ERROR_ACCESS_DENIED) {
      throw osError(failure, "replace", target);
    }
  }
  throw inUse(failure, target);
}

void scheduleForRestart(const std::string& source, const std::optional<std::string>& target) {
  const std::string& subject = target ? *target : source;
  if (!isElevated()) {
    throw Error(codes::kElevationRequired,
                "Scheduling " + inQuotes(subject) + " for the restart needs administrator rights", subject);
  }
  const platform::NoErrorDialogs quiet;
  const std::wstring wideSource = toLongPath(source);
  const std::wstring wideTarget = target ? toLongPath(*target) : std::wstring();
  if (!MoveFileExW(wideSource.c_str(), target ? wideTarget.c_str() : nullptr,
                   MOVEFILE_DELAY_UNTIL_REBOOT | (target ? MOVEFILE_REPLACE_EXISTING : 0))) {
    platform::throwLastError("schedule for the restart", subject);
  }
}

}  // namespace inno::win32
