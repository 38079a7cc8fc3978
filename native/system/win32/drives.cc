#include "system/win32/drives.h"

#include "system/win32/system_library.h"

namespace inno::win32 {

uint32_t logicalDrives() { return GetLogicalDrives(); }

uint32_t driveType(const std::string& root, const std::string& path) {
  const platform::NoErrorDialogs quiet;
  const UINT rootType = GetDriveTypeW(platform::toWide(root).c_str());
  // Only a local disk can have another volume mounted in a folder, and asking a share may take minutes.
  if (path == root || rootType == DRIVE_REMOTE || rootType == DRIVE_CDROM || rootType == DRIVE_NO_ROOT_DIR) {
    return rootType;
  }
  const std::wstring wide = platform::toLongPath(path);
  std::wstring volume(wide.size() + MAX_PATH, L'\0');
  if (!GetVolumePathNameW(wide.c_str(), volume.data(), static_cast<DWORD>(volume.size()))) return rootType;
  volume.resize(volume.find(L'\0'));
  if (volume == platform::toLongPath(root)) return rootType;
  const UINT type = GetDriveTypeW(volume.c_str());
  return type == DRIVE_UNKNOWN || type == DRIVE_NO_ROOT_DIR ? rootType : type;
}

}  // namespace inno::win32
