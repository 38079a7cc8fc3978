#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "system/win32/registry.h"

// Access control lists. They cross to JS, and into the journal, as SDDL text.
namespace inno::win32 {

// A file or folder, or with `key` a registry key.
struct Securable {
  std::string path;
  std::optional<KeyPath> key;
};

struct Grant {
  std::string sid;
  uint32_t mask;
};

std::string readAccessList(const Securable& object);
void writeAccessList(const Securable& object, const std::string& sddl);

// Adds to the list. What lies inside a folder or key inherits the grants.
void grantAccess(const Securable& object, const std::vector<Grant>& grants);

// Creates a new file or folder that belongs to the Administrators, and that others can only read.
void createProtected(const std::string& path, bool isDirectory);

// The file's index on its volume, if none but administrators can have written it. The index lets a caller make sure
// that this is the file which it holds open.
std::optional<uint64_t> indexIfProtected(const std::string& path);

// Whether Windows Resource Protection guards the file.
bool isProtectedSystemFile(const std::string& path);

}  // namespace inno::win32
