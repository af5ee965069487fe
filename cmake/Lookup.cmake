# Makes the target found::NAME for a library and its header. A cluster's modules may have no
# pkg-config files, and may only set the compiler's search paths, so those are searched too. The
# cache variables NAME_LIBRARY and NAME_INCLUDE_DIR override the search. What is not found is added
# to dalpce_missing.
function(dalpce_find name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "HEADER;SUBFOLDER;PACKAGE" "LIBRARIES;PKG_CONFIG")
  if(PKG_CONFIG_FOUND AND arg_PKG_CONFIG)
    pkg_search_module(PC_${name} QUIET ${arg_PKG_CONFIG})
  endif()
  set(complete TRUE)
  add_library(found::${name} INTERFACE IMPORTED GLOBAL)
  if(arg_LIBRARIES)
    find_library(${name}_LIBRARY NAMES ${arg_LIBRARIES} NAMES_PER_DIR
      HINTS ENV LIBRARY_PATH ENV LD_LIBRARY_PATH ${PC_${name}_LIBRARY_DIRS})
    if(${name}_LIBRARY)
      target_link_libraries(found::${name} INTERFACE ${${name}_LIBRARY})
      get_filename_component(beside ${${name}_LIBRARY}/../../include ABSOLUTE)
    else()
      set(complete FALSE)
    endif()
  endif()
  if(arg_HEADER)
    find_path(${name}_INCLUDE_DIR ${arg_HEADER} PATH_SUFFIXES ${arg_SUBFOLDER}
      HINTS ${beside} ENV CPATH ENV C_INCLUDE_PATH ${PC_${name}_INCLUDE_DIRS})
    if(${name}_INCLUDE_DIR)
      target_include_directories(found::${name} INTERFACE ${${name}_INCLUDE_DIR})
    else()
      set(complete FALSE)
    endif()
  endif()
  if(NOT complete)
    set(dalpce_missing "${dalpce_missing}\n  ${name} (${arg_PACKAGE})" PARENT_SCOPE)
  endif()
endfunction()
