#pragma once

#include <string>
#include <string_view>

#include "platform/os_error.h"
#include "platform/win32/wide.h"

#include <objbase.h>

namespace inno::win32 {

// Throws for a failed HRESULT, with the Win32 number inside it if it wraps one.
inline void checkResult(HRESULT result, std::string_view action, const std::string& path) {
  if (SUCCEEDED(result)) return;
  const HRESULT number = HRESULT_FACILITY(result) == FACILITY_WIN32 ? HRESULT_CODE(result) : result;
  throw platform::osError(static_cast<uint32_t>(number), action, path);
}

inline GUID parseGuid(const std::string& text) {
  GUID guid{};
  checkResult(IIDFromString(platform::toWide(text).c_str(), &guid), "parse", text);
  return guid;
}

// For a job's own thread: the shell's objects need a single-threaded apartment.
class ComApartment {
 public:
  ComApartment() {
    checkResult(CoInitializeEx(nullptr, COINIT_APARTMENTTHREADED | COINIT_DISABLE_OLE1DDE), "start COM", {});
  }
  ComApartment(const ComApartment&) = delete;
  ComApartment& operator=(const ComApartment&) = delete;
  ~ComApartment() { CoUninitialize(); }
};

template <typename Interface>
class ComPtr {
 public:
  ComPtr() = default;
  ComPtr(const ComPtr&) = delete;
  ComPtr& operator=(const ComPtr&) = delete;
  ~ComPtr() {
    if (pointer_ != nullptr) pointer_->Release();
  }

  Interface* get() const { return pointer_; }
  Interface* operator->() const { return pointer_; }
  Interface** out() { return &pointer_; }

 private:
  Interface* pointer_ = nullptr;
};

}  // namespace inno::win32
