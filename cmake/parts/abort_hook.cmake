# The program's own MPI_Abort, which plugins must find before that of the MPI library.
target_sources(dalpce PRIVATE src/cluster/program/abort.c)
