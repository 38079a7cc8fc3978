#pragma once

#include <string>

// Unless asked to create it, neither call checks that the folder exists: a redirected one may be offline.
// A folder that this Windows does not know, or that has no path, is ENOENT.
namespace inno::win32 {

std::string knownFolderPath(const std::string& guid, bool create);
std::string csidlFolderPath(int csidl, bool create);

}  // namespace inno::win32
