#include "lzma/encode/parsers.h"

#include "lzma/encode/fast_parser.h"
#include "lzma/encode/optimal_parser.h"

namespace inno::lzma {
namespace {

template <typename SpanParser>
INNO_ALWAYS_INLINE void parseSpans(Slice& slice, const Tuning& tuning) {
  StepList steps(slice);
  const auto parser = std::make_unique<SpanParser>(slice, tuning, steps);
  for (const Span& span : slice.spans) {
    if (span.kind == Span::Kind::kSearch) {
      // Nothing comes before the first byte of a run, so it is a literal.
      parser->parse(std::max<uint32_t>(span.begin, slice.history == 0), span.end);
    } else {
      steps.add(span.begin, span.end - span.begin, span.distance);
      if (span.kind == Span::Kind::kRepeat) parser->noteRepeat(span);
    }
  }
  steps.finish(slice.size);
}

template <typename Vectors>
INNO_ALWAYS_INLINE void parseWith(Slice& slice, const Tuning& tuning) {
  if (tuning.parser == Parser::kOptimal) {
    parseSpans<OptimalParser<Vectors>>(slice, tuning);
  } else {
    parseSpans<FastParser<Vectors>>(slice, tuning);
  }
}

#ifdef INNO_X86
// The parsers are inlined whole, so all of their code may use these instructions.
INNO_AVX2_VECTORS void parseWithAvx2(Slice& slice, const Tuning& tuning) { parseWith<Avx2Vectors>(slice, tuning); }
#endif

}  // namespace

void parse(Slice& slice, const Tuning& tuning) {
#ifdef INNO_X86
  if (cpuHas(CpuFeature::kAvx2)) return parseWithAvx2(slice, tuning);
#endif
  parseWith<PortableVectors>(slice, tuning);
}

}  // namespace inno::lzma
