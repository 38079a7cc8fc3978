{
  "targets": [
    {
      "target_name": "inno_native",
      "include_dirs": ["native", "<!(node -p \"require('node-addon-api').include_dir\")"],
      "defines": ["NAPI_VERSION=8", "NAPI_CPP_EXCEPTIONS", "NODE_ADDON_API_DISABLE_DEPRECATED", "NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS"],
      "cflags_cc!": ["-fno-exceptions", "-fno-rtti", "-std=gnu++17"],
      "cflags!": ["-O3", "-fno-omit-frame-pointer"],
      "cflags_cc": ["-std=c++20", "-O2", "-fvisibility=hidden", "-Wall", "-Wextra"],
      "conditions": [
        ["OS=='win'", { "sources": ["<!@(node native/sources.js win32)"] }, { "sources": ["<!@(node native/sources.js posix)"] }]
      ]
    }
  ]
}
