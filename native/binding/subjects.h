#pragma once

#include <napi.h>

// Each subject adds its functions to the addon.
namespace inno::binding {

void exportHash(Napi::Object exports);
void exportHashFiles(Napi::Object exports);
void exportJobs(Napi::Object exports);
void exportSevenZip(Napi::Object exports);

}  // namespace inno::binding
