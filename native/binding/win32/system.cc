#include "binding/subjects.h"

#include "binding/convert.h"
#include "binding/job.h"
#include "binding/subjects.h"
#include "system/win32/broadcast.h"
#include "system/win32/drives.h"
#include "system/win32/named_lock.h"
#include "system/win32/os_info.h"

namespace inno::binding {
namespace {

Napi::Value windowsVersion(const Napi::CallbackInfo& info) {
  const Napi::Env env = info.Env();
  const win32::WindowsVersion version = win32::windowsVersion();
  Napi::Object result = Napi::Object::New(env);
  result.Set("major", fromSize(env, version.major));
  result.Set("minor", fromSize(env, version.minor));
  result.Set("build", fromSize(env, version.build));
  result.Set("machine", fromSize(env, version.machine));
  return result;
}

// A mutex belongs to a thread. The job's thread holds it from its one request until the answer.
Napi::Value startNamedLock(const Napi::CallbackInfo& info) {
  return inBackground(info.Env(), [name = asText(info[0]), timeoutMs = asUint32(info[1])](Job& job) {
    const win32::NamedLock lock(job, name, timeoutMs);
    job.await(job.post([](Napi::Env env) { return env.Undefined(); }));
  });
}

Napi::Value startBroadcast(const Napi::CallbackInfo& info) {
  auto work = [area = asText(info[0]), timeoutMs = asUint32(info[1])](Job&) -> Deferred {
    const bool allAnswered = win32::broadcastSettingChange(area, timeoutMs);
    return [allAnswered](Napi::Env env) { return Napi::Boolean::New(env, allAnswered); };
  };
  return startJob(info.Env(), std::move(work), Teardown::kAbandon);
}

}  // namespace

void exportPlatformSystem(Napi::Object exports) {
  exportRegistry(exports);
  exportFilesInUse(exports);
  exportPrograms(exports);
  exportRegistration(exports);
  exportSecurity(exports);
  exportServices(exports);
  exportShell(exports);
  exportUsers(exports);
  exportFunction(exports, "userLanguageId", [](const Napi::CallbackInfo& info) -> Napi::Value {
    return fromSize(info.Env(), win32::userLanguageId(asBool(info[0])));
  });
  exportFunction(exports, "windowsVersion", windowsVersion);
  exportFunction(exports, "startNamedLock", startNamedLock);
  exportFunction(exports, "startBroadcast", startBroadcast);
  exportFunction(exports, "isElevated", [](const Napi::CallbackInfo& info) -> Napi::Value {
    return Napi::Boolean::New(info.Env(), win32::isElevated());
  });
  exportFunction(exports, "userSid",
                 [](const Napi::CallbackInfo& info) -> Napi::Value { return fromText(info.Env(), win32::userSid()); });
  exportFunction(exports, "logicalDrives", [](const Napi::CallbackInfo& info) -> Napi::Value {
    return fromSize(info.Env(), win32::logicalDrives());
  });
  exportFunction(exports, "driveType", [](const Napi::CallbackInfo& info) -> Napi::Value {
    return fromSize(info.Env(), win32::driveType(asText(info[0]), asText(info[1])));
  });
}

}  // namespace inno::binding
