cmake_minimum_required(VERSION 3.18)
project(dalpce VERSION 1.0.0 LANGUAGES C
        DESCRIPTION "Surrogates of expensive simulations that jump or kink")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
option(DALPCE_WERROR "Treat compiler warnings as errors" OFF)
option(DALPCE_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
option(DALPCE_TESTS "Build the tests" ON)

list(APPEND CMAKE_MODULE_PATH "${PROJECT_SOURCE_DIR}/cmake")
include(Compiler)
include(Dependencies)

# Every layer but the command line, with its internal symbols in reach of the tests.
file(GLOB core_sources CONFIGURE_DEPENDS src/*/*.c)
list(FILTER core_sources EXCLUDE REGEX "/src/cli/[^/]*$")
add_library(dalpce_objects OBJECT ${core_sources})
target_include_directories(dalpce_objects PUBLIC include src)
target_compile_definitions(dalpce_objects PUBLIC _GNU_SOURCE DALPCE_RELEASE="${PROJECT_VERSION}")
target_link_libraries(dalpce_objects PUBLIC dalpce_dependencies PRIVATE dalpce_warnings)
add_library(dalpce_core STATIC)
target_link_libraries(dalpce_core PUBLIC dalpce_objects)

file(GLOB cli_sources CONFIGURE_DEPENDS src/cli/*.c)
if(cli_sources)
  add_executable(dalpce ${cli_sources})
  target_link_libraries(dalpce PRIVATE dalpce_core dalpce_warnings)
endif()

if(DALPCE_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()

file(GLOB parts CONFIGURE_DEPENDS cmake/parts/*.cmake)
foreach(part IN LISTS parts)
  include(${part})
endforeach()
