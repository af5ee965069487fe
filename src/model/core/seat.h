/* Where a rank runs. A parallel solver is started on the seats of its worker's ranks. */
#ifndef MODEL_CORE_SEAT_H
#define MODEL_CORE_SEAT_H

#include <stdint.h>

enum { SEAT_HOST_SIZE = 256, SEAT_CPUS = 2048 };

/* A plain value: it may be sent as bytes. */
typedef struct Seat {
    char host[SEAT_HOST_SIZE];   /* SLURM's name for the node, or else the host name */
    uint8_t cpus[SEAT_CPUS / 8]; /* a bit for each CPU that the rank may use; none if unknown */
} Seat;

/* The seat of the calling process. */
void seat_here(Seat *seat);

#endif
