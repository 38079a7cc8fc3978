{
  "variables": { "inno_werror%": 0 },
  "targets": [
    {
      "target_name": "inno_native",
      "include_dirs": ["native", "<!(node -p \"require('node-addon-api').include_dir\")"],
      "defines": [
        "NAPI_VERSION=8",
        "NAPI_CPP_EXCEPTIONS",
        "NODE_ADDON_API_DISABLE_DEPRECATED",
        "NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS"
      ],
      "cflags_cc!": ["-fno-exceptions", "-fno-rtti", "-std=gnu++17"],
      "cflags!": ["-O3", "-fno-omit-frame-pointer"],
      "cflags_cc": ["-std=c++20", "-O2", "-fvisibility=hidden", "-Wall", "-Wextra"],
      "xcode_settings": {
        "CLANG_CXX_LANGUAGE_STANDARD": "c++20",
        "GCC_ENABLE_CPP_EXCEPTIONS": "YES",
        "GCC_ENABLE_CPP_RTTI": "YES",
        "GCC_SYMBOLS_PRIVATE_EXTERN": "YES",
        "MACOSX_DEPLOYMENT_TARGET": "11.0"
      },
      "conditions": [
        ["inno_werror==1", { "cflags_cc": ["-Werror"] }],
        [
          "OS=='win'",
          {
            "sources": ["<!@(node native/sources.js win32)"],
            "defines!": ["_HAS_EXCEPTIONS=0"],
            "defines": ["_HAS_EXCEPTIONS=1"],
            "libraries": ["advapi32.lib", "ole32.lib", "oleaut32.lib", "shell32.lib", "user32.lib", "uuid.lib"],
            "configurations": {
              "Release": { "msvs_settings": { "VCCLCompilerTool": { "RuntimeTypeInfo": "true" } } }
            },
            "msvs_settings": {
              "VCCLCompilerTool": {
                "ExceptionHandling": 1,
                "AdditionalOptions!": ["-std:c++17", "/std:c++17"],
                "AdditionalOptions": ["/std:c++20", "/utf-8", "/permissive-", "/Zc:__cplusplus"]
              },
              # The DLLs that the addon imports come from System32 only.
              "VCLinkerTool": { "AdditionalOptions": ["/DEPENDENTLOADFLAG:0x800"] }
            }
          },
          { "sources": ["<!@(node native/sources.js posix)"] }
        ]
      ]
    }
  ]
}
