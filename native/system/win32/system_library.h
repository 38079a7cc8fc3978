#pragma once

#include "platform/win32/wide.h"

// The addon imports only KnownDLLs. Any other library would be looked for beside the executable first, and an
// installer's executable sits in a downloads folder.
namespace inno::win32 {

using AnyFunction = void (*)();

// Loads `library` from System32 and nowhere else, for good. Null if this Windows lacks the library or the function.
AnyFunction findSystemFunction(const wchar_t* library, const char* name);

template <typename Function>
Function* systemFunction(const wchar_t* library, const char* name) {
  return reinterpret_cast<Function*>(findSystemFunction(library, name));
}

// The shell loads more libraries as it goes, by bare name. In an elevated process, these load the usual ones from
// System32 beforehand, so that those names are taken. The process's search order is not ours to change.
void preloadForFolders();
void preloadForShell();

}  // namespace inno::win32
