#include "platform/memory.h"

#include "core/error.h"
#include "platform/win32/wide.h"

namespace inno::platform {

void keepAddonLoaded() {
  HMODULE addon = nullptr;
  GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN,
                     reinterpret_cast<LPCWSTR>(&keepAddonLoaded), &addon);
}

Pages::Pages(size_t size)
    : data_(static_cast<uint8_t*>(VirtualAlloc(nullptr, size, MEM_RESERVE | MEM_COMMIT, PAGE_READWRITE))), size_(size) {
  if (data_ == nullptr) throw Error("ENOMEM", "Cannot allocate " + std::to_string(size) + " bytes");
}

Pages::~Pages() { VirtualFree(data_, 0, MEM_RELEASE); }

}  // namespace inno::platform
