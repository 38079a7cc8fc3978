# One libFuzzer program for all the native targets. fuzz/libfuzzer.ts configures it, with Clang.
cmake_minimum_required(VERSION 3.20)
project(inno_fuzz CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

get_filename_component(native ../../native ABSOLUTE)
include_directories(${native})
add_compile_options(-O1 -gline-tables-only -fno-omit-frame-pointer -Wall -Wextra -Werror)
set(sanitize -fsanitize=address,undefined -fno-sanitize-recover=all)

# No input steers the digests' rounds, and instrumenting them would double the time of the build.
file(GLOB_RECURSE digests CONFIGURE_DEPENDS ${native}/hash/*.cc)
list(FILTER digests EXCLUDE REGEX "/(file_pool|file_queue|tree_walk)\\.cc$")
add_library(digests STATIC ${digests})

file(GLOB_RECURSE parsers CONFIGURE_DEPENDS ${native}/core/*.cc ${native}/lzma/*.cc ${native}/codec/*.cc)
add_executable(fuzzer harness.cc round_trip.cc targets.cc ${parsers}
  ${native}/archive/path_rules.cc ${native}/archive/tar.cc ${native}/files/windows_names.cc
  ${native}/platform/posix/memory.cc)
target_compile_options(fuzzer PRIVATE ${sanitize} -fsanitize=fuzzer-no-link -D_GLIBCXX_ASSERTIONS)
target_link_options(fuzzer PRIVATE ${sanitize} -fsanitize=fuzzer)
target_link_libraries(fuzzer PRIVATE digests ${CMAKE_DL_LIBS})

# What these compare for each bit or byte is not in the input, so tracing it only costs time.
file(GLOB_RECURSE encoder CONFIGURE_DEPENDS ${native}/lzma/encode/*.cc)
set_source_files_properties(harness.cc round_trip.cc ${encoder}
  ${native}/lzma/decoder.cc ${native}/codec/bzip2.cc ${native}/codec/bzip2_block.cc
  ${native}/codec/ppmd/reader.cc ${native}/codec/ppmd/context_tree.cc
  ${native}/codec/deflate/fast_loop.cc ${native}/codec/deflate/inflater.cc PROPERTIES COMPILE_OPTIONS -fno-sanitize-coverage=trace-cmp)
