# Sets _core up for Zig and a Python that cannot run here, from the headers of one of that version.
set(python_headers "${CMAKE_BINARY_DIR}/python")
file(COPY "${ROBUSTCA_FOREIGN_PYTHON}/" DESTINATION "${python_headers}" PATTERN pyconfig.h EXCLUDE)
file(COPY "${CMAKE_CURRENT_LIST_DIR}/pyconfig.h" DESTINATION "${python_headers}")
set_target_properties(_core PROPERTIES PREFIX "" SUFFIX .so)

if(APPLE)
  # Zig's linker makes no bundles, and Python loads a library just as well.
  set(CMAKE_SHARED_MODULE_CREATE_CXX_FLAGS -shared)
  target_link_options(_core PRIVATE "LINKER:-undefined,dynamic_lookup")
elseif(WIN32)
  set_target_properties(_core PROPERTIES SUFFIX .pyd)

  # The linker must be told which library has each name. It imports only those that are used.
  function(import_from library names)
    string(REPLACE ";" "\n" exports "LIBRARY ${library}.dll;EXPORTS;${names}")
    file(WRITE "${CMAKE_BINARY_DIR}/${library}.def" "${exports}\n")
    execute_process(COMMAND "${CMAKE_CXX_COMPILER}" dlltool -m i386:x86-64 -d ${library}.def -l ${library}.lib
                    WORKING_DIRECTORY "${CMAKE_BINARY_DIR}" COMMAND_ERROR_IS_FATAL ANY)
    target_link_libraries(_core PRIVATE "${CMAKE_BINARY_DIR}/${library}.lib")
  endfunction()

  file(GLOB_RECURSE headers "${python_headers}/*.h")
  foreach(header ${headers})
    file(READ "${header}" text)
    string(REGEX MATCHALL "_?Py[A-Za-z0-9_]+" found "${text}")
    list(APPEND python_names ${found})
  endforeach()
  list(REMOVE_DUPLICATES python_names)
  file(STRINGS "${python_headers}/patchlevel.h" version REGEX "define PY_MINOR_VERSION")
  string(REGEX MATCH "[0-9]+" minor "${version}")
  import_from(python3${minor} "${python_names}")

  # Zig would otherwise link its own, which are slower. Every Python for Windows has this library.
  import_from(vcruntime140 "memcmp;memcpy;memmove;memset")
endif()

# The wheel carries parts of Zig's libraries, and so their licences.
get_filename_component(zig_home "${CMAKE_CXX_COMPILER}" DIRECTORY)
set(licences "${SKBUILD_METADATA_DIR}/licenses")
install(FILES "${zig_home}/LICENSE" DESTINATION "${licences}" RENAME LICENSE.zig)
install(FILES "${zig_home}/lib/libcxx/LICENSE.TXT" DESTINATION "${licences}" RENAME LICENSE.llvm)
if(WIN32)
  install(FILES "${zig_home}/lib/libc/mingw/COPYING" DESTINATION "${licences}" RENAME LICENSE.mingw)
endif()
