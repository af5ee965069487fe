file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC .)
target_compile_definitions(test_support PUBLIC SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(test_support PUBLIC dalpce_core PkgConfig::CHECK)

# unit/NAME.c is a Check suite.
add_custom_target(units)
file(GLOB unit_sources CONFIGURE_DEPENDS unit/*.c)
foreach(source IN LISTS unit_sources)
  get_filename_component(name ${source} NAME_WE)
  add_executable(unit_${name} ${source})
  target_link_libraries(unit_${name} PRIVATE test_support)
  add_dependencies(units unit_${name})
  add_test(NAME unit_${name} COMMAND unit_${name})
  set_tests_properties(unit_${name} PROPERTIES LABELS unit TIMEOUT 600)
endforeach()

# GSL is the independent reference for the distributions. Nothing else may link to it.
pkg_check_modules(GSL IMPORTED_TARGET gsl)
if(GSL_FOUND)
  target_link_libraries(unit_tails PRIVATE PkgConfig::GSL)
  target_compile_definitions(unit_tails PRIVATE HAVE_GSL)
endif()
set_tests_properties(unit_tails PROPERTIES SKIP_RETURN_CODE 77)

# programs/NAME.c is a program that a script starts, under mpirun as a rule.
file(GLOB program_sources CONFIGURE_DEPENDS programs/*.c)
foreach(source IN LISTS program_sources)
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE test_support)
endforeach()

# system/NAME.sh tries the built program as a user does. Status 77 is a skip.
file(GLOB system_scripts CONFIGURE_DEPENDS system/*.sh)
foreach(script IN LISTS system_scripts)
  get_filename_component(name ${script} NAME_WE)
  add_test(NAME system_${name} COMMAND bash ${script})
  set_tests_properties(system_${name} PROPERTIES LABELS system TIMEOUT 600 SKIP_RETURN_CODE 77
                       ENVIRONMENT "DALPCE_BUILD=${PROJECT_BINARY_DIR}")
endforeach()

# Several tests run at once, so none may start threads of its own for BLAS.
get_directory_property(tests TESTS)
set_property(TEST ${tests} APPEND PROPERTY ENVIRONMENT OPENBLAS_NUM_THREADS=1)

# bench/NAME.c is a benchmark, built on request: make benchmarks.
add_custom_target(benchmarks)
file(GLOB bench_sources CONFIGURE_DEPENDS bench/*.c)
foreach(source IN LISTS bench_sources)
  get_filename_component(name ${source} NAME_WE)
  add_executable(bench_${name} EXCLUDE_FROM_ALL ${source})
  target_link_libraries(bench_${name} PRIVATE test_support)
  add_dependencies(benchmarks bench_${name})
endforeach()
