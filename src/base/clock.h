/* Clocks, in seconds. */
#ifndef BASE_CLOCK_H
#define BASE_CLOCK_H

double clock_wall(void);   /* since 1970, UTC */
double clock_steady(void); /* never steps back; for durations within one process */
double clock_cpu(void);    /* used by this process */

/* A signal that is handled ends the sleep early. */
void clock_sleep(double seconds);

#endif
