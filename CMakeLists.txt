cmake_minimum_required(VERSION 3.18...3.31)
project(robustca LANGUAGES CXX)

option(ROBUSTCA_WERROR "Treat compiler warnings as errors" OFF)
option(ROBUSTCA_EMULATE_AVX512 "Build the 64-byte target from AVX2 instructions, to test it" OFF)
set(ROBUSTCA_SANITIZE "" CACHE STRING "Sanitizers to build with, as -fsanitize takes them")
set(ROBUSTCA_EIGEN_DIR "" CACHE PATH "Directory that holds Eigen/Core (default: cmeel-eigen's)")

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
if(NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  message(FATAL_ERROR "robustca needs GCC or Clang: its kernels use their vector extensions")
endif()

find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)
find_package(Threads REQUIRED)

function(ask_python result expression)
  execute_process(
    COMMAND "${Python_EXECUTABLE}" -c "from importlib.metadata import *; print((${expression}).as_posix())"
    OUTPUT_VARIABLE answer OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  set(${result} "${answer}" PARENT_SCOPE)
endfunction()

set(eigen_dir "${ROBUSTCA_EIGEN_DIR}")
if(NOT eigen_dir)
  ask_python(eigen_dir "distribution('cmeel-eigen').locate_file('cmeel.prefix/include/eigen3')")
endif()
if(NOT EXISTS "${eigen_dir}/Eigen/Core")
  message(FATAL_ERROR "Eigen not found: install cmeel-eigen or set ROBUSTCA_EIGEN_DIR")
endif()

include_directories(cpp)
add_compile_options(-Wall -Wextra -Wshadow $<$<BOOL:${ROBUSTCA_WERROR}>:-Werror>)
# Fused multiply-adds would make results depend on the target.
add_compile_options(-ffp-contract=off -fno-math-errno)
if(ROBUSTCA_SANITIZE)
  add_compile_options(-fsanitize=${ROBUSTCA_SANITIZE} -fno-sanitize=vptr -fno-sanitize-recover=all
                      -fno-omit-frame-pointer -O1 -g1 -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=${ROBUSTCA_SANITIZE})
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS cpp/*.cpp)
file(GLOB_RECURSE vector_sources CONFIGURE_DEPENDS cpp/*.simd.cpp)
list(REMOVE_ITEM sources ${vector_sources})

pybind11_add_module(_core NO_EXTRAS ${sources})
# Each file of bindings would instantiate the same templates again, so they are compiled in groups.
set(kernel_sources ${sources})
list(FILTER kernel_sources EXCLUDE REGEX "/cpp/bindings/[^/]*$")
set_source_files_properties(${kernel_sources} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
set_target_properties(_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 8)
target_include_directories(_core SYSTEM PRIVATE "${eigen_dir}")
target_link_libraries(_core PRIVATE Threads::Threads)
target_compile_definitions(_core PRIVATE
  EIGEN_MPL2_ONLY
  ROBUSTCA_VERSION="${SKBUILD_PROJECT_VERSION_FULL}"
  ROBUSTCA_COMPILER="${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}")

# Compiles every *.simd.cpp once more, for one instruction set.
function(add_vector_target name bytes)
  add_library(vector_${name} OBJECT ${vector_sources})
  target_compile_definitions(vector_${name} PRIVATE
    ROBUSTCA_TARGET=${name} ROBUSTCA_VECTOR_BYTES=${bytes})
  target_compile_options(vector_${name} PRIVATE -Wno-psabi ${ARGN})
  target_link_libraries(_core PRIVATE vector_${name})
  string(TOUPPER ${name} upper)
  target_compile_definitions(_core PRIVATE ROBUSTCA_HAS_${upper})
endfunction()

add_vector_target(baseline 16)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  add_vector_target(avx2 32 -mavx2 -mfma)
  if(ROBUSTCA_EMULATE_AVX512)
    add_vector_target(avx512 64 -mavx2 -mfma)
    target_compile_definitions(_core PRIVATE ROBUSTCA_EMULATE_AVX512)
  else()
    add_vector_target(avx512 64 -mavx512f -mavx512bw -mfma)
  endif()
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64|ARM64)$")
  add_vector_target(neon 16)
endif()

install(TARGETS _core DESTINATION robustca)
ask_python(pybind11_licence "next(f.locate() for f in files('pybind11') if f.name == 'LICENSE')")
if(pybind11_licence)
  install(FILES "${pybind11_licence}" DESTINATION "${SKBUILD_METADATA_DIR}/licenses"
          RENAME LICENSE.pybind11)
endif()
