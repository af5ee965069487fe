# The plugin that the tests and benchmarks of scheduling and restart use as their model.
if(DALPCE_TESTS)
  add_library(scripted MODULE tests/plugins/scripted.c)
  target_include_directories(scripted PRIVATE include)
  target_compile_definitions(scripted PRIVATE _GNU_SOURCE)
  target_link_libraries(scripted PRIVATE MPI::MPI_C m dalpce_warnings)
  set_target_properties(scripted PROPERTIES LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/tests")
endif()
