#pragma once

#include "binding/job.h"
#include "core/input.h"

// Bytes on their way between JS and a job, always as copies. lib/codec/pipeline.ts answers the requests.
namespace inno::binding {

// Bytes that JS holds, as its source number `source`. They are fetched a piece at a time.
std::unique_ptr<Input> makeJsInput(Job& job, uint32_t source);

// A stream that JS feeds. Its one range is read once, and ends when the stream does.
std::unique_ptr<Input> makeJsStream(Job& job, uint32_t source);

// Sends all of `content` to JS, no faster than JS takes it.
void sendToJs(Job& job, Reader& content);

}  // namespace inno::binding
