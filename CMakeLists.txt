# Makes a clone in ns-3's contrib/wsn-transport a module. See ns3-module/doc/wsn-transport.rst.

if(NOT COMMAND build_lib)
  message(FATAL_ERROR "wsn-transport is built by ns-3's own CMake. Clone it to contrib/wsn-transport "
                      "in an ns-3 source tree, or run scripts/install for an installed ns-3.")
endif()

get_filename_component(wsn_folder "${CMAKE_CURRENT_SOURCE_DIR}" NAME)
if(NOT wsn_folder STREQUAL "wsn-transport")
  message(FATAL_ERROR "ns-3 needs a module's folder to bear its name. Rename contrib/${wsn_folder} "
                      "to contrib/wsn-transport.")
endif()

file(STRINGS "${PROJECT_SOURCE_DIR}/VERSION" wsn_ns3_version LIMIT_COUNT 1)
if(wsn_ns3_version MATCHES "^3\\.[0-9]" AND wsn_ns3_version VERSION_LESS 3.37)
  message(FATAL_ERROR "wsn-transport does not support ns-${wsn_ns3_version}. Use ns-3.37 or later.")
endif()

find_program(WSN_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin")
if(NOT WSN_CARGO)
  message(FATAL_ERROR "wsn-transport needs cargo, which is not on the PATH. Install Rust 1.88 or "
                      "later, for instance with rustup, and configure again.")
endif()

set(wsn_cargo_out "${CMAKE_CURRENT_BINARY_DIR}/cargo")
set(wsn_archive "${wsn_cargo_out}/release/libwsn_transport.a")
add_custom_target(
  wsn-transport-core
  COMMAND "${CMAKE_COMMAND}" -E env "CARGO_TARGET_DIR=${wsn_cargo_out}"
          "${WSN_CARGO}" build --locked --release --lib --no-default-features
          --target-dir "${wsn_cargo_out}"
  WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
  BYPRODUCTS "${wsn_archive}" "${wsn_cargo_out}/cxxbridge/wsn-transport/rust/bridge/mod.rs.h"
  COMMENT "Building the core of wsn-transport with cargo"
)

file(GLOB_RECURSE wsn_sources CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}"
     ns3-module/model/*.cc ns3-module/helper/*.cc)
file(GLOB wsn_tests CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" ns3-module/test/*.cc)
file(STRINGS ns3-module/headers.txt wsn_headers REGEX "^[^#]")

# As options, since ns-3 would export include directories to every script. CMake drops repeats.
foreach(source ${wsn_sources} cpp/wsn-abi.h)
  get_filename_component(folder "${source}" DIRECTORY)
  add_compile_options("-I${CMAKE_CURRENT_SOURCE_DIR}/${folder}")
endforeach()
add_compile_options("-isystem${wsn_cargo_out}/cxxbridge")
add_compile_definitions(WSN_NS3_VERSION="${wsn_ns3_version}")

# ns-3 writes the stub that leads to a header only once, so one whose header has moved must go.
file(GLOB wsn_stubs "${CMAKE_HEADER_OUTPUT_DIRECTORY}/wsn-*.h")
foreach(stub ${wsn_stubs})
  file(STRINGS "${stub}" line LIMIT_COUNT 1)
  if(line MATCHES "^#include \"(/.*/wsn-transport/ns3-module/.*)\"$")
    if(NOT EXISTS "${CMAKE_MATCH_1}")
      file(REMOVE "${stub}")
    endif()
  endif()
endforeach()

# ns-3 finds a module's dependencies by scanning this file's text, so they have to stand here.
build_lib(
  LIBNAME wsn-transport
  SOURCE_FILES ${wsn_sources}
  HEADER_FILES ${wsn_headers}
  LIBRARIES_TO_LINK
    ${libaodv}
    ${libapplications}
    ${libcsma}
    ${libenergy}
    ${libinternet}
    ${liblr-wpan}
    ${libmobility}
    ${libsixlowpan}
    ${libspectrum}
    ${libvirtual-net-device}
    ${libwifi}
  TEST_SOURCES ${wsn_tests}
)

# The targets' names, and whether objects have one of their own, differ between releases.
foreach(target wsn-transport libwsn-transport)
  if(TARGET ${target})
    target_link_libraries(${target} PRIVATE "${wsn_archive}" ${CMAKE_DL_LIBS})
  endif()
  foreach(part ${target} ${target}-obj ${target}-test)
    if(TARGET ${part})
      add_dependencies(${part} wsn-transport-core)
    endif()
  endforeach()
endforeach()

if(NS3_STATIC OR NS3_MONOLIB)
  # As a target, since ns-3 takes any path with "so" in it for that of a shared library.
  add_library(wsn-transport-archive STATIC IMPORTED GLOBAL)
  set_target_properties(wsn-transport-archive PROPERTIES IMPORTED_LOCATION "${wsn_archive}")
  add_dependencies(wsn-transport-archive wsn-transport-core)
  set(ns3-external-libs wsn-transport-archive ${CMAKE_DL_LIBS} ${ns3-external-libs} CACHE INTERNAL "")

  # From 3.43, ns-3 compiles the sources again in a target that it makes later, without our options.
  function(wsn_complete_objects)
    if(TARGET wsn-transport-obj)
      get_target_property(options wsn-transport COMPILE_OPTIONS)
      target_compile_options(wsn-transport-obj PRIVATE ${options})
      add_dependencies(wsn-transport-obj wsn-transport-core)
    endif()
  endfunction()
  if(NOT TARGET wsn-transport-obj AND NOT TARGET libwsn-transport-obj)
    if(CMAKE_VERSION VERSION_LESS 3.19)
      message(FATAL_ERROR "A static or monolib build of wsn-transport in ns-${wsn_ns3_version} needs "
                          "CMake 3.19 or later. Upgrade CMake, or build shared libraries.")
    endif()
    cmake_language(DEFER DIRECTORY "${PROJECT_SOURCE_DIR}" CALL wsn_complete_objects)
  endif()
endif()
