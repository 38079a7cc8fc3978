#include "system/win32/named_lock.h"

#include <memory>

#include "core/text.h"
#include "platform/os_error.h"
#include "system/win32/os_info.h"
#include "system/win32/wait.h"

#include <sddl.h>

namespace inno::win32 {
namespace {

platform::Handle openMutex(const std::string& name) {
  // By default, what an elevated process creates belongs to Administrators, and the same user's others are shut out.
  const std::wstring rights = platform::toWide("D:(A;;GA;;;SY)(A;;GA;;;BA)(A;;GA;;;" + userSid() + ")");
  SECURITY_ATTRIBUTES security{sizeof security, nullptr, FALSE};
  if (!ConvertStringSecurityDescriptorToSecurityDescriptorW(rights.c_str(), SDDL_REVISION_1,
                                                            &security.lpSecurityDescriptor, nullptr)) {
    platform::throwLastError("create the lock", name);
  }
  const std::unique_ptr<void, decltype(&LocalFree)> owner(security.lpSecurityDescriptor, &LocalFree);
  const std::wstring globalName = L"Global\\" + platform::toWide(name);
  platform::Handle mutex(CreateMutexExW(&security, globalName.c_str(), 0, SYNCHRONIZE | MUTEX_MODIFY_STATE));
  if (!mutex) platform::throwLastError("open the lock", name);
  return mutex;
}

}  // namespace

NamedLock::NamedLock(const Task& task, const std::string& name, uint32_t timeoutMs) : mutex_(openMutex(name)) {
  if (!waitFor(task, mutex_.get(), timeoutMs)) {
    throw Error("ETIMEDOUT", "Another process is still holding the lock " + inQuotes(name), {}, ERROR_TIMEOUT);
  }
}

}  // namespace inno::win32
