# A toolchain file for Zig's Clang, which brings the C and C++ libraries of every system with it.
# The environment gives ZIG, the program, and ZIG_TARGET, such as aarch64-macos.11.0.
set(CMAKE_CXX_COMPILER "$ENV{ZIG}" c++ -target "$ENV{ZIG_TARGET}")
string(REGEX MATCH "^[^-]+" CMAKE_SYSTEM_PROCESSOR "$ENV{ZIG_TARGET}")
if("$ENV{ZIG_TARGET}" MATCHES "-macos")
  set(CMAKE_SYSTEM_NAME Darwin)
  set(CMAKE_INSTALL_NAME_TOOL false)
elseif("$ENV{ZIG_TARGET}" MATCHES "-windows")
  set(CMAKE_SYSTEM_NAME Windows)
else()
  set(CMAKE_SYSTEM_NAME Linux)
endif()

# A trial link would build Zig's libraries, for minutes, with other options than the real one's.
set(CMAKE_CXX_COMPILER_ID_FLAGS_ALWAYS -c)
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
set(CMAKE_AR ar)
set(CMAKE_RANLIB true)
set(CMAKE_LINK_DEPENDS_USE_LINKER OFF)

# Unlike Clang, Zig adds debugging information and frame pointers unless told not to.
set(CMAKE_CXX_FLAGS_INIT -g0)
if(CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
  string(APPEND CMAKE_CXX_FLAGS_INIT " -fomit-frame-pointer")
endif()
set(CMAKE_MODULE_LINKER_FLAGS_INIT -s)

# It also takes every -O for -O2, and AVX-512 for its form with short vectors.
set(CMAKE_CXX_FLAGS_RELEASE_INIT "-Xclang -O3")
set(ROBUSTCA_AVX512_OPTIONS -mevex512)
