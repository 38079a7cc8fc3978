#include "binding/convert.h"
#include "binding/job.h"
#include "binding/subjects.h"
#include "platform/disk_space.h"

namespace inno::binding {
namespace {

Napi::Value startDiskSpace(const Napi::CallbackInfo& info) {
  auto work = [paths = asVector(info[0], asText)](Job&) -> Deferred {
    return [space = platform::diskSpace(paths)](Napi::Env env) {
      Napi::Object result = Napi::Object::New(env);
      result.Set("free", fromSize(env, space.free));
      result.Set("total", fromSize(env, space.total));
      return result;
    };
  };
  return startJob(info.Env(), std::move(work), Teardown::kAbandon);
}

}  // namespace

void exportSystem(Napi::Object exports) {
  exportFunction(exports, "startDiskSpace", startDiskSpace);
  exportPlatformSystem(exports);
}

}  // namespace inno::binding
