#pragma once

#include <string>

#include "win32/registry.h"

// The services of Windows that only an installation needs.
namespace inno::install {

// Whether Windows Resource Protection guards the file.
bool isProtectedSystemFile(const std::string& path);

void setNtfsCompression(const std::string& path, bool compressed);

// Loads a font for this session, or unloads it. False if Windows refuses.
bool setFontLoaded(const std::string& path, bool loaded);

// Tells running programs that the fonts have changed, without waiting for them.
void announceFontChange();

struct TypeLibrary {
  std::string path;
  std::string contents;  // the file to read, which is not yet at `path` if it waits for a restart
  bool perUser;
};

// Call these on a job's thread.
void registerTypeLibrary(const TypeLibrary& library);
void unregisterTypeLibrary(const TypeLibrary& library);

// Writes the hive that holds the key to its drive. A missing key is passed over.
void flushKey(const win32::KeyPath& key);

}  // namespace inno::install
