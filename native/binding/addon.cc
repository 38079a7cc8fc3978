#include "binding/convert.h"
#include "binding/subjects.h"
#include "core/cpu.h"

namespace inno::binding {
namespace {

Napi::Object initialize(Napi::Env, Napi::Object exports) {
  exportFunction(exports, "restrictCpuFeatures", [](const Napi::CallbackInfo& info) -> Napi::Value {
    return fromSize(info.Env(), restrictCpuFeatures(asUint32(info[0])));
  });
  exportCompression(exports);
  exportExtraction(exports);
  exportFiles(exports);
  exportHash(exports);
  exportHashFiles(exports);
  exportJobs(exports);
  exportPacking(exports);
  exportSevenZip(exports);
  exportSystem(exports);
  return exports;
}

}  // namespace

NODE_API_MODULE(inno_native, initialize)

}  // namespace inno::binding
