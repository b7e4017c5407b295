# Refuses a compiler that cannot build the kernels, before anything is compiled.
if(NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  set(reason "it lacks the vector extensions of GCC and Clang")
elseif(WIN32 AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  set(reason "on Windows it misaligns AVX values on the stack")
elseif(WIN32 AND NOT MINGW)
  set(reason "with Microsoft's libraries it cannot link 128-bit division")
endif()

if(reason AND WIN32)
  message(FATAL_ERROR "robustca cannot be built by this ${CMAKE_CXX_COMPILER_ID}: ${reason}. "
    "Install the Windows wheel, which `make wheels` builds on Linux or in WSL. Or put llvm-mingw "
    "on the path, and set CXX=clang++ and CMAKE_GENERATOR=Ninja. See docs/building.md.")
elseif(reason)
  message(FATAL_ERROR "robustca cannot be built by ${CMAKE_CXX_COMPILER_ID}: ${reason}. "
    "Set CXX=g++ or CXX=clang++.")
endif()
