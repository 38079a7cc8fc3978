#pragma once

#include "binding/job.h"
#include "core/input.h"

// Bytes on their way between JS and a job, always as copies. lib/codec/pipeline.ts answers the requests.
namespace inno::binding {

// Bytes that JS holds, as its source number `source`. They are fetched a piece at a time.
std::unique_ptr<Input> makeJsInput(Job& job, uint32_t source);

// The first `length` bytes of such a source, for work that reads them only once.
ReaderPtr readFromJs(Job& job, uint32_t source, uint64_t length);

// A stream that JS feeds. Its one range is read once, and ends when the stream does.
std::unique_ptr<Input> makeJsStream(Job& job, uint32_t source);

// Sends all of `content` to JS, no faster than JS takes it.
void sendToJs(Job& job, Reader& content);

// For work on the JS thread: copies `content` into buffers that `allocate(totalBytes)` gives, and returns its size.
// `allocate` is ours and runs no caller's code, so a buffer that `content` reads from stays attached.
uint64_t fillJsBuffers(const Napi::Value& allocate, Reader& content, const Task& task);

}  // namespace inno::binding
