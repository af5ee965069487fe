/* A plugin's MPI_Abort raises no signal and skips atexit, so it is caught through MPI's profiling
 * interface. This goes into the program alone: a library must leave that name to its caller. */
#include "cluster/process/crash.h"

#include <mpi.h>

__attribute__((visibility("default"))) int MPI_Abort(MPI_Comm comm, int errorcode)
{
    crash_note("a call of MPI_Abort");
    return PMPI_Abort(comm, errorcode);
}
