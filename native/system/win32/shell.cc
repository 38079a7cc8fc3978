#include "system/win32/shell.h"

#include "system/win32/com.h"
#include "system/win32/system_library.h"
#include "system/win32/wait.h"

#include <shellapi.h>
#include <shlobj.h>

namespace inno::win32 {
namespace {

const wchar_t* orNull(const std::wstring& text) { return text.empty() ? nullptr : text.c_str(); }

// The apartment ends here: its hidden window must not outlive the message pumping, or it would stall broadcasts.
platform::Handle launch(const ShellCommand& command) {
  const platform::NoErrorDialogs quiet;
  preloadForShell();
  const ComApartment apartment;
  const std::wstring file = platform::toWide(command.file);
  const std::wstring arguments = platform::toWide(command.arguments);
  const std::wstring verb = platform::toWide(command.verb);
  const std::wstring directory = platform::toWide(command.workingDirectory);
  SHELLEXECUTEINFOW info{};
  info.cbSize = sizeof info;
  info.fMask = SEE_MASK_NOCLOSEPROCESS | SEE_MASK_NOASYNC | SEE_MASK_FLAG_NO_UI;
  info.lpFile = file.c_str();
  info.lpParameters = orNull(arguments);
  info.lpVerb = orNull(verb);
  info.lpDirectory = orNull(directory);
  info.nShow = command.show;
  if (!ShellExecuteExW(&info)) platform::throwLastError("start", command.file);
  return platform::Handle(info.hProcess);
}

}  // namespace

std::optional<uint32_t> shellExecute(const Task& task, const ShellCommand& command) {
  const platform::Handle process = launch(command);
  if (command.untilIdle && process) waitUntilIdle(task, process.get());
  if (!command.wait || !process) return std::nullopt;
  waitFor(task, process.get());
  DWORD exitCode = 0;
  if (!GetExitCodeProcess(process.get(), &exitCode)) platform::throwLastError("get the exit code of", command.file);
  return exitCode;
}

void notifyAssociationsChanged() {
  preloadForShell();
  SHChangeNotify(SHCNE_ASSOCCHANGED, SHCNF_IDLIST | SHCNF_FLUSHNOWAIT, nullptr, nullptr);
}

void notifyFileCreated(const std::string& path) {
  const std::wstring wide = platform::toWide(path);
  if (wide.size() < MAX_PATH) SHChangeNotify(SHCNE_CREATE, SHCNF_PATHW | SHCNF_FLUSHNOWAIT, wide.c_str(), nullptr);
}

}  // namespace inno::win32
