#include "binding/convert.h"
#include "binding/job.h"
#include "binding/subjects.h"
#include "cipher/sevenzip_key.h"

namespace inno::binding {

void exportSevenZip(Napi::Object exports) {
  exportFunction(exports, "deriveSevenZipKey", [](const Napi::CallbackInfo& info) {
    return startJob(info.Env(), [secret = asBytes(info[0]), rounds = asSize(info[1])](Job& job) -> Deferred {
      return [key = deriveSevenZipKey(job, secret, rounds)](Napi::Env env) { return fromBytes(env, key); };
    });
  });
}

}  // namespace inno::binding
