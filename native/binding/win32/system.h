#pragma once

#include <napi.h>

// The parts of exportPlatformSystem on Windows.
namespace inno::binding {

void exportRegistry(Napi::Object exports);
void exportFilesInUse(Napi::Object exports);
void exportShell(Napi::Object exports);

}  // namespace inno::binding
