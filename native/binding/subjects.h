#pragma once

#include <napi.h>

// Each subject adds its functions to the addon.
namespace inno::binding {

void exportCompression(Napi::Object exports);
void exportExtraction(Napi::Object exports);
void exportFiles(Napi::Object exports);
void exportHash(Napi::Object exports);
void exportHashFiles(Napi::Object exports);
void exportJobs(Napi::Object exports);
void exportPacking(Napi::Object exports);
void exportSevenZip(Napi::Object exports);
void exportSystem(Napi::Object exports);
void exportPlatformSystem(Napi::Object exports);  // for exportSystem; in win32/ or posix/

// The parts of exportPlatformSystem on Windows.
void exportRegistry(Napi::Object exports);
void exportFilesInUse(Napi::Object exports);
void exportPrograms(Napi::Object exports);
void exportRegistration(Napi::Object exports);
void exportSecurity(Napi::Object exports);
void exportServices(Napi::Object exports);
void exportShell(Napi::Object exports);
void exportUsers(Napi::Object exports);

}  // namespace inno::binding
