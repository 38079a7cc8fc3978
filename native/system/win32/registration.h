#pragma once

#include <string>

// Registering fonts and type libraries with Windows.
namespace inno::win32 {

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

}  // namespace inno::win32
