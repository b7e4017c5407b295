cmake_minimum_required(VERSION 3.19...3.31)
project(robustca LANGUAGES CXX)

option(ROBUSTCA_WERROR "Ask for compiler warnings, and treat them as errors" OFF)
option(ROBUSTCA_EMULATE_AVX512 "Build the 64-byte target from AVX2 instructions, to test it" OFF)
set(ROBUSTCA_SANITIZE "" CACHE STRING "Sanitizers to build with, as -fsanitize takes them")
set(ROBUSTCA_EIGEN_DIR "" CACHE PATH "Directory that holds Eigen/Core (default: cmeel-eigen's)")
set(ROBUSTCA_FOREIGN_PYTHON "" CACHE PATH "Headers of another system's Python: see wheels/build.py")
option(CMAKE_UNITY_BUILD "Compile the files of each folder together" ON)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
include(cpp/compiler.cmake)
string(COMPARE EQUAL "${CMAKE_CXX_COMPILER_ID}" GNU is_gcc)

if(ROBUSTCA_FOREIGN_PYTHON)
  add_library(_core MODULE)
  include(wheels/cross_build.cmake)
else()
  find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
  Python_add_library(_core MODULE WITH_SOABI)
  set(python_headers ${Python_INCLUDE_DIRS})
endif()
set(PYBIND11_NOPYTHON ON)
find_package(pybind11 CONFIG REQUIRED)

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
if(ROBUSTCA_WERROR)
  add_compile_options(-Wall -Wextra -Wshadow -Werror)
endif()
# Fused multiply-adds would make results depend on the target.
add_compile_options(-ffp-contract=off -fno-math-errno)
# Otherwise a short loop's speed can depend on where the linker puts it.
add_compile_options(-falign-loops=32)
if(ROBUSTCA_SANITIZE)
  add_compile_options(-fsanitize=${ROBUSTCA_SANITIZE} -fno-sanitize=vptr -fno-sanitize-recover=all
                      -fno-omit-frame-pointer -O1 -g1 -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=${ROBUSTCA_SANITIZE})
endif()

if(MINGW)
  # Windows has no C++ library that would serve.
  target_link_options(_core PRIVATE -static)
elseif(NOT APPLE)
  add_compile_options(-pthread)
  target_link_options(_core PRIVATE -pthread)
endif()

# Each file would parse the same headers and instantiate the same templates again, so those of a
# folder of cpp/, with its subfolders, are compiled as one. Their private names must differ.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS cpp/*.cpp)
foreach(source ${sources})
  file(RELATIVE_PATH path "${PROJECT_SOURCE_DIR}/cpp" "${source}")
  string(REGEX MATCH "^[^/]+" topic "${path}")
  set_source_files_properties("${source}" PROPERTIES UNITY_GROUP ${topic})
endforeach()
file(GLOB binding_sources cpp/bindings/*.cpp)
file(GLOB_RECURSE vector_sources cpp/*.simd.cpp)
list(REMOVE_ITEM sources ${binding_sources} ${vector_sources})

add_library(kernels OBJECT ${sources})
target_include_directories(kernels SYSTEM PUBLIC "${eigen_dir}")
target_compile_definitions(kernels PUBLIC EIGEN_MPL2_ONLY)
if(is_gcc AND CMAKE_UNITY_BUILD)
  target_precompile_headers(kernels PRIVATE <Eigen/Core> cpp/support/team.hpp)
endif()

add_library(bindings OBJECT ${binding_sources})
target_link_libraries(bindings PRIVATE kernels pybind11::headers)
target_include_directories(bindings SYSTEM PRIVATE ${python_headers})
# They only pass arguments on, so they are spared most of the optimiser.
target_compile_options(bindings PRIVATE
  "$<$<CONFIG:Release>:$<IF:${is_gcc},-Os,SHELL:-Xclang -O1>>")
# Modules of one "compiler type" translate each other's exceptions. Ours may come from a C++ library
# of its own, which the others would not recognise.
target_compile_definitions(bindings PRIVATE
  PYBIND11_COMPILER_TYPE="_robustca"
  ROBUSTCA_VERSION="${SKBUILD_PROJECT_VERSION_FULL}"
  ROBUSTCA_COMPILER="${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}")

set_target_properties(kernels bindings PROPERTIES UNITY_BUILD_MODE GROUP)
# The linker keeps the first copy of an inline function, which must be the optimised one.
target_link_libraries(_core PRIVATE kernels bindings)

set(processor "${CMAKE_SYSTEM_PROCESSOR}")
if(CMAKE_OSX_ARCHITECTURES)
  set(processor "${CMAKE_OSX_ARCHITECTURES}")
endif()

# Compiles every *.simd.cpp once more, for one instruction set.
function(add_vector_target name bytes)
  add_library(vector_${name} OBJECT ${vector_sources})
  set_target_properties(vector_${name} PROPERTIES UNITY_BUILD OFF)
  target_compile_definitions(vector_${name} PRIVATE
    ROBUSTCA_TARGET=${name} ROBUSTCA_VECTOR_BYTES=${bytes})
  target_compile_options(vector_${name} PRIVATE -Wno-psabi ${ARGN})
  if(is_gcc AND processor STREQUAL x86_64)
    target_precompile_headers(vector_${name} PRIVATE <immintrin.h>)
  endif()
  target_link_libraries(_core PRIVATE vector_${name})
  string(TOUPPER ${name} upper)
  target_compile_definitions(kernels PUBLIC ROBUSTCA_HAS_${upper})
endfunction()

add_vector_target(baseline 16)
if(processor MATCHES "^(x86_64|AMD64|amd64)$")
  add_vector_target(avx2 32 -mavx2 -mfma)
  if(ROBUSTCA_EMULATE_AVX512)
    add_vector_target(avx512 64 -mavx2 -mfma)
    target_compile_definitions(kernels PRIVATE ROBUSTCA_EMULATE_AVX512)
  else()
    add_vector_target(avx512 64 -mavx512f -mavx512bw -mfma ${ROBUSTCA_AVX512_OPTIONS})
  endif()
elseif(processor MATCHES "^(aarch64|arm64|ARM64)$")
  add_vector_target(neon 16)
endif()

install(TARGETS _core DESTINATION robustca)
ask_python(pybind11_licence "next(f.locate() for f in files('pybind11') if f.name == 'LICENSE')")
if(pybind11_licence)
  install(FILES "${pybind11_licence}" DESTINATION "${SKBUILD_METADATA_DIR}/licenses"
          RENAME LICENSE.pybind11)
endif()
