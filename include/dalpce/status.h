/* How every call of the library reports its outcome. */
#ifndef DALPCE_STATUS_H
#define DALPCE_STATUS_H

/* Later releases may add codes: take any that you do not know as a failure. */
typedef enum dalpce_status {
    DALPCE_OK = 0,
    DALPCE_INVALID = 1,     /* a bad argument, study or table, or one past a limit */
    DALPCE_NO_MEMORY = 2,   /* an allocation failed */
    DALPCE_IO = 3,          /* a file could not be read or written */
    DALPCE_DAMAGED = 4,     /* a stored file is cut off, foreign, or of a newer format */
    DALPCE_FAILED = 5,      /* the model, MPI or the numerics failed */
    DALPCE_INTERRUPTED = 6, /* stopped early; the study can be resumed */
} dalpce_status;

#endif
