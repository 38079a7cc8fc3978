# Cross builds and sanitizer builds, driven by cmake-js through scripts/support/build.ts.
# binding.gyp builds for the host.
cmake_minimum_required(VERSION 3.20)
project(inno_native CXX)

option(INNO_WERROR "Treat compiler warnings as errors" OFF)
set(INNO_OLD_GLIBC_FLAGS "" CACHE STRING "Flags that select an old C library, for the Linux prebuilds")
set(INNO_SANITIZE "" CACHE STRING "A value for -fsanitize=")
set(INNO_SOURCES "" CACHE STRING "The list that native/sources.js prints")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_FLAGS_RELEASE "-O2")
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

add_library(inno_native MODULE ${INNO_SOURCES})
set_target_properties(inno_native PROPERTIES PREFIX "" SUFFIX ".node")
target_include_directories(inno_native PRIVATE native)
target_include_directories(inno_native SYSTEM PRIVATE ${CMAKE_JS_INC})
target_compile_definitions(inno_native PRIVATE
  NAPI_VERSION=8 NAPI_CPP_EXCEPTIONS NODE_ADDON_API_DISABLE_DEPRECATED NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS)
target_compile_options(inno_native PRIVATE -Wall -Wextra $<$<BOOL:${INNO_WERROR}>:-Werror>)

# These can hide a missing #include, but node-gyp and clang-tidy go without them, and between them see every source.
target_precompile_headers(inno_native PRIVATE
  <algorithm> <array> <condition_variable> <functional> <memory> <mutex> <optional> <span> <string> <vector>)

# A folder compiles as one unit, in a fraction of the time, so its files' private names must differ.
# The kernels stay apart: they set their own CPU targets, and their speed depends on what is inlined.
set_target_properties(inno_native PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
foreach(source IN LISTS INNO_SOURCES)
  if(NOT source MATCHES "^native/(cipher|codec|hash|lzma)/")
    cmake_path(GET source PARENT_PATH folder)
    string(MAKE_C_IDENTIFIER ${folder} group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endif()
endforeach()

if(INNO_SANITIZE)
  target_compile_options(inno_native PRIVATE
    -fsanitize=${INNO_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer -O1 -g1)
  # Otherwise shared_ptr's counting binds to Node's own copy, where TSan cannot see it, and so reports false races.
  target_link_options(inno_native PRIVATE -fsanitize=${INNO_SANITIZE} LINKER:-Bsymbolic)
  # These unroll into thousands of temporaries, and a check on each makes them very slow to compile.
  # Their memory accesses are still checked.
  set_source_files_properties(native/hash/x86/avx2.cc native/hash/x86/avx512.cc PROPERTIES
    COMPILE_OPTIONS "-fno-sanitize=undefined;-fno-sanitize-address-use-after-scope" SKIP_PRECOMPILE_HEADERS ON)
endif()

if(INNO_OLD_GLIBC_FLAGS)
  target_compile_definitions(inno_native PRIVATE INNO_OLD_GLIBC)
  target_compile_options(inno_native PRIVATE ${INNO_OLD_GLIBC_FLAGS} -pthread -ffunction-sections -fdata-sections)
  # Node's own libstdc++ is in the process too, and must neither see ours nor replace parts of it.
  target_link_options(inno_native PRIVATE
    ${INNO_OLD_GLIBC_FLAGS} -pthread -static-libstdc++ LINKER:--exclude-libs,ALL,--gc-sections,-Bsymbolic)
  target_link_libraries(inno_native PRIVATE dl)
endif()

if(MINGW)
  # See native/binding/win32/host_imports.cc.
  file(STRINGS node_modules/node-api-headers/def/node_api.def napi_symbols REGEX "^(napi|node_api)_")
  list(TRANSFORM napi_symbols REPLACE "^.+$" "INNO_HOST_IMPORT(\\0)")
  list(JOIN napi_symbols "\n" napi_symbols)
  file(CONFIGURE OUTPUT generated/host_imports.inc CONTENT "${napi_symbols}\n")
  target_include_directories(inno_native PRIVATE ${CMAKE_BINARY_DIR}/generated)

  # GCC spills AVX registers with aligned moves to a stack that Windows aligns to 16 bytes only (GCC bug 54412).
  target_compile_options(inno_native PRIVATE -Wa,-muse-unaligned-vector-move)
  if(CMAKE_SIZEOF_VOID_P EQUAL 4)
    # Node itself needs SSE2. Its callers and new threads align the stack to 4 bytes only.
    target_compile_options(inno_native PRIVATE -msse2 -mfpmath=sse -mstackrealign)
  endif()
  target_link_options(inno_native PRIVATE -static -Wl,--no-insert-timestamp)
  target_link_libraries(inno_native PRIVATE advapi32 ole32 oleaut32 shell32 user32 uuid)
endif()
