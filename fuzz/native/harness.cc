// libFuzzer's entry points. INNO_FUZZ_TARGET names the target.
#include "harness.h"

#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <random>

#include "core/cpu.h"

namespace inno::fuzz {
namespace {

constexpr size_t kMostOutput = size_t{1} << 19;
constexpr uint64_t kMemoryLimit = uint64_t{80} << 20;
constexpr uint8_t kLeaveChecksums = 0x80;  // a bit of the mode

// Each piece has an allocation of its own, so AddressSanitizer sees a read past it, or after the next call.
class PieceReader final : public Reader {
 public:
  PieceReader(ByteView bytes, uint8_t seed) : rest_(bytes), random_(seed + 1U), largest_(size_t{1} << (seed % 14)) {}

  ByteView next() override {
    const ByteView piece = rest_.first(std::min(rest_.size(), 1 + random_() % largest_));
    rest_ = rest_.subspan(piece.size());
    copy_ = Bytes(piece.begin(), piece.end());
    return copy_;
  }

 private:
  ByteView rest_;
  std::minstd_rand random_;
  size_t largest_;
  Bytes copy_;
};

struct Outcome {
  Bytes output;
  std::optional<Error> error;
  bool cutShort = false;  // by one of our limits, so its end is unknown
};

const Target* target = nullptr;

Outcome run(ByteView payload, bool tuned, uint8_t mode, uint8_t split) {
  restrictCpuFeatures(tuned ? ~0U : 0);
  Task task;
  Outcome outcome;
  try {
    const ReaderPtr reader = target->open(payload, {tuned, mode, split, {task, 1, {kMemoryLimit}}});
    for (ByteView piece = reader->next(); !piece.empty(); piece = reader->next()) {
      outcome.output.insert(outcome.output.end(), piece.begin(), piece.end());
      outcome.cutShort = outcome.output.size() > kMostOutput;
      if (outcome.cutShort) return outcome;
    }
    if (!reader->next().empty()) fail("a reader went on after its end");
  } catch (const Error& error) {
    outcome.error = error;
    outcome.cutShort = error.code == codes::kLimitExceeded;
    if (!error.code.starts_with("ERR_")) fail("bad input gave " + std::string(error.code) + ": " + error.message);
  }
  return outcome;
}

std::string describe(const Outcome& outcome) {
  const std::string end =
      outcome.error ? std::string(outcome.error->code) + " (" + outcome.error->message + ")" : "success";
  return std::to_string(outcome.output.size()) + " bytes, then " + end;
}

// A failing pass may keep back the output just before the fault.
bool agree(const Outcome& first, const Outcome& second) {
  const size_t common = std::min(first.output.size(), second.output.size());
  if (common > 0 && std::memcmp(first.output.data(), second.output.data(), common) != 0) return false;
  if (first.cutShort || second.cutShort) return true;
  if (first.error && second.error) return target->codesMayDiffer || first.error->code == second.error->code;
  return !first.error && !second.error && first.output.size() == second.output.size();
}

}  // namespace

ReaderPtr Pass::open(ByteView bytes) const {
  if (tuned) return std::make_unique<PieceReader>(bytes, split);
  return std::make_unique<MemoryReader>(bytes);
}

void fail(std::string_view finding) {
  std::fprintf(stderr, "FINDING: %.*s\n", static_cast<int>(finding.size()), finding.data());
  std::abort();
}

extern "C" int LLVMFuzzerInitialize(int*, char***) {
  const char* name = std::getenv("INNO_FUZZ_TARGET");
  for (const Target& each : targets()) {
    if (name != nullptr && each.name == name) target = &each;
  }
  if (target == nullptr) fail("INNO_FUZZ_TARGET names no target");
  return std::atexit([] { std::fprintf(stderr, "stat::cpu_seconds: %.1f\n", 1.0 * std::clock() / CLOCKS_PER_SEC); });
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size < 2) return 0;
  Bytes payload(data + 2, data + size);
  if (target->repair != nullptr && (data[0] & kLeaveChecksums) == 0) target->repair(payload);
  const Outcome portable = run(payload, false, data[0], data[1]);
  const Outcome tuned = run(payload, true, data[0], data[1]);
  if (!agree(portable, tuned)) {
    fail("the passes differ. Portable and whole: " + describe(portable) + ". Tuned and split: " + describe(tuned));
  }
  // The runner checks with this that the seeds are valid files.
  static const bool printsOutcome = std::getenv("INNO_FUZZ_OUTCOMES") != nullptr;
  if (printsOutcome) std::fprintf(stderr, "outcome: %s\n", describe(tuned).c_str());
  return 0;
}

}  // namespace inno::fuzz
