/* The number of threads that BLAS and OpenMP may use. Our own algebra stays on one: its problems
 * are small, the other cores belong to other ranks, and its round-off must not depend on their
 * number. A plugin runs in the same process, and gets the numbers that the user has set. */
#ifndef BASE_THREADS_H
#define BASE_THREADS_H

#include <stdbool.h>

/* For a program, on its main thread: notes the present numbers, and sets them to one. */
void threads_limit(void);

/* Puts back the noted numbers. Returns false, and does nothing, if they are not limited. */
bool threads_restore(void);

/* OpenMP keeps a number for each thread, so a further thread that does algebra calls this first. */
void threads_limit_this_thread(void);

#endif
