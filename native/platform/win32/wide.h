#pragma once

#ifndef NOMINMAX
#define NOMINMAX
#endif
#include <windows.h>

#include <string>
#include <string_view>
#include <utility>

// Missing from mingw-w64 10.
#ifndef ERROR_ELEVATION_REQUIRED
#define ERROR_ELEVATION_REQUIRED 740L
#endif
#ifndef ERROR_DISK_QUOTA_EXCEEDED
#define ERROR_DISK_QUOTA_EXCEEDED 1295L
#endif

// What all Win32 code needs: wide text, long paths and an owner for handles.
namespace inno::platform {

std::wstring toWide(std::string_view text);
std::string fromWide(std::wstring_view text);

// An absolute path in the \\?\ form, which has no 260-character limit and in which Win32 reinterprets nothing.
std::wstring toLongPath(std::string_view path);

class Handle {
 public:
  explicit Handle(HANDLE handle = nullptr) : handle_(handle == INVALID_HANDLE_VALUE ? nullptr : handle) {}
  Handle(Handle&& other) noexcept : handle_(std::exchange(other.handle_, nullptr)) {}
  Handle& operator=(Handle&& other) noexcept {
    std::swap(handle_, other.handle_);
    return *this;
  }
  ~Handle() {
    const DWORD lastError = GetLastError();
    if (handle_ != nullptr) CloseHandle(handle_);
    SetLastError(lastError);
  }

  HANDLE get() const { return handle_; }
  explicit operator bool() const { return handle_ != nullptr; }

 private:
  HANDLE handle_;
};

}  // namespace inno::platform
