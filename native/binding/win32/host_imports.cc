// Finds the N-API functions in the running executable, whatever its name. An import table would ask for NODE.EXE, and
// so fail in an installer, or load another node.exe from the search path. With MSVC, node-gyp's delay-load hook does
// this job.
#ifdef __MINGW32__

#include "platform/win32/wide.h"

// The headers declare the functions dllimport, so every call goes through a pointer with this name.
#ifdef _WIN64
#define INNO_IMPORT_PREFIX "__imp_"
#else
#define INNO_IMPORT_PREFIX "__imp__"
#endif

namespace inno::binding::imports {

#define INNO_HOST_IMPORT(name) FARPROC name asm(INNO_IMPORT_PREFIX #name) = nullptr;
#include "host_imports.inc"
#undef INNO_HOST_IMPORT

namespace {

// Functions newer than the host stay null; N-API 8 has all that we call.
[[gnu::constructor(101)]] void resolve() {
  HMODULE host = GetModuleHandleW(nullptr);
  if (GetProcAddress(host, "napi_create_function") == nullptr) host = GetModuleHandleW(L"libnode.dll");
#define INNO_HOST_IMPORT(name) name = GetProcAddress(host, #name);
#include "host_imports.inc"
#undef INNO_HOST_IMPORT
}

}  // namespace
}  // namespace inno::binding::imports

#endif
