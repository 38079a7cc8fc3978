#pragma once

#include <napi.h>

// Each subject adds its functions to the addon.
namespace inno::binding {

void exportExtraction(Napi::Object exports);
void exportHash(Napi::Object exports);
void exportHashFiles(Napi::Object exports);
void exportInstall(Napi::Object exports);
void exportWindowsInstall(Napi::Object exports);  // for exportInstall
void exportJobs(Napi::Object exports);
void exportSevenZip(Napi::Object exports);
void exportSystem(Napi::Object exports);
void exportPlatformSystem(Napi::Object exports);  // for exportSystem; in win32/ or posix/

}  // namespace inno::binding
