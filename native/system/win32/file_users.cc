#include "system/win32/file_users.h"

#include <array>

#include "platform/os_error.h"
#include "system/win32/system_library.h"

#include <restartmanager.h>

namespace inno::win32 {
namespace {

void check(DWORD status) {
  if (status != ERROR_SUCCESS) throw platform::osError(status, "ask Restart Manager", {});
}

template <typename Function>
Function* restartManager(const char* name) {
  auto* function = systemFunction<Function>(L"rstrtmgr.dll", name);
  if (function == nullptr) throw platform::osError(ERROR_NOT_SUPPORTED, "load Restart Manager", {});
  return function;
}

// A user has 64 sessions at most, so each must be ended.
class Session {
 public:
  Session() {
    std::array<wchar_t, CCH_RM_SESSION_KEY + 1> key{};
    check(restartManager<decltype(RmStartSession)>("RmStartSession")(&handle_, 0, key.data()));
  }
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;
  ~Session() { end_(handle_); }

  DWORD handle() const { return handle_; }

 private:
  decltype(RmEndSession)* end_ = restartManager<decltype(RmEndSession)>("RmEndSession");
  DWORD handle_ = 0;
};

std::string nameOf(const RM_PROCESS_INFO& info) {
  const platform::Handle process(OpenProcess(PROCESS_QUERY_LIMITED_INFORMATION, FALSE, info.Process.dwProcessId));
  std::wstring path(MAXSHORT, L'\0');
  auto length = static_cast<DWORD>(path.size());
  if (!process || !QueryFullProcessImageNameW(process.get(), 0, path.data(), &length)) {
    return platform::fromWide(info.strAppName);
  }
  path.resize(length);
  return platform::fromWide(path.substr(path.rfind(L'\\') + 1));
}

}  // namespace

std::vector<FileUser> processesUsing(const std::vector<std::string>& paths) {
  const platform::NoErrorDialogs quiet;
  std::vector<std::wstring> widePaths;
  std::vector<const wchar_t*> pointers;
  widePaths.reserve(paths.size());
  pointers.reserve(paths.size());
  for (const std::string& path : paths) {
    widePaths.push_back(path.size() < MAX_PATH ? platform::toWide(path) : platform::toLongPath(path));
    pointers.push_back(widePaths.back().c_str());
  }
  const Session session;
  check(restartManager<decltype(RmRegisterResources)>("RmRegisterResources")(
      session.handle(), static_cast<UINT>(pointers.size()), pointers.data(), 0, nullptr, 0, nullptr));

  auto* const getList = restartManager<decltype(RmGetList)>("RmGetList");
  std::vector<RM_PROCESS_INFO> found;
  UINT needed = 0;
  UINT count = 0;
  DWORD status = ERROR_MORE_DATA;
  while (status == ERROR_MORE_DATA) {
    found.resize(needed + 16);  // more may start meanwhile
    count = static_cast<UINT>(found.size());
    DWORD reasons = 0;
    status = getList(session.handle(), &needed, &count, found.data(), &reasons);
  }
  check(status);

  std::vector<FileUser> users;
  for (UINT index = 0; index < count; ++index) {
    // Wine succeeds without setting the count.
    if (found[index].Process.dwProcessId != 0)
      users.push_back({found[index].Process.dwProcessId, nameOf(found[index])});
  }
  return users;
}

}  // namespace inno::win32
