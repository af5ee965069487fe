# The JSON Schema of study files, for editors.
install(FILES schema/study.schema.json DESTINATION ${CMAKE_INSTALL_DATADIR}/dalpce)
