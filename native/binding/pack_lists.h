#pragma once

#include "archive/pack/content.h"
#include "binding/convert.h"

// Lists cross as one string with a NUL after each text, and as rows of numbers: an object for each of 50,000 files
// would cost more than reading them. They are taken apart in the job. lib/archive/pack/native.ts is the other half.
namespace inno::binding {

std::vector<std::string> splitTexts(std::u16string_view list);

Napi::Value fromWords(Napi::Env env, const std::vector<uint32_t>& words);

class PieceList {
 public:
  explicit PieceList(const Napi::Value& value);

  std::vector<pack::Piece> pieces() const;

 private:
  std::u16string paths_;
  Bytes rows_;
};

// For exportPacking: the calls that look at the input before anything is written.
void exportSurvey(Napi::Object exports);

}  // namespace inno::binding
