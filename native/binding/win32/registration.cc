#include "system/win32/registration.h"

#include "binding/convert.h"
#include "binding/job.h"
#include "binding/subjects.h"

namespace inno::binding {

void exportRegistration(Napi::Object exports) {
  exportFunction(exports, "setTypeLibraryRegistered", [](const Napi::CallbackInfo& info) {
    const win32::TypeLibrary library{asText(info[0]), asText(info[1]), asBool(info[2])};
    const auto change = asBool(info[3]) ? win32::registerTypeLibrary : win32::unregisterTypeLibrary;
    return inBackground(info.Env(), [library, change](Job&) { change(library); });
  });
  exportFunction(exports, "setFontLoaded", [](const Napi::CallbackInfo& info) -> Napi::Value {
    return Napi::Boolean::New(info.Env(), win32::setFontLoaded(asText(info[0]), asBool(info[1])));
  });
  exportFunction(exports, "announceFontChange", [](const Napi::CallbackInfo& info) {
    win32::announceFontChange();
    return info.Env().Undefined();
  });
}

}  // namespace inno::binding
