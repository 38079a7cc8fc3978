#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "core/task.h"

namespace inno::win32 {

// An empty string stands for the default.
struct ShellCommand {
  std::string file;
  std::string arguments;
  std::string verb;
  std::string workingDirectory;
  int show = 0;  // SW_*
  bool wait = false;
  bool untilIdle = false;  // waits only until the program is ready for input
};

// Gives the exit code if it waited, which it cannot when a program that was already running took the file.
std::optional<uint32_t> shellExecute(const Task& task, const ShellCommand& command);

void notifyAssociationsChanged();
void notifyFileCreated(const std::string& path);

}  // namespace inno::win32
