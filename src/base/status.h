/* Errors: a function returns a code, and leaves the message in a buffer of the calling thread. */
#ifndef BASE_STATUS_H
#define BASE_STATUS_H

#include <dalpce/status.h>

typedef dalpce_status Status;

#define PRINTF_LIKE(at, first) __attribute__((format(printf, at, first)))

void status_record(const char *format, ...) PRINTF_LIKE(1, 2);

/* Puts "prefix: " before the message. */
void status_prefix(const char *format, ...) PRINTF_LIKE(1, 2);

/* The calling thread's last message; valid until its next failure. */
const char *status_message(void);

/* return FAIL(DALPCE_INVALID, "%s: no such file", path); */
#define FAIL(code, ...) (status_record(__VA_ARGS__), (Status)(code))

/* Returns on failure. For functions that own nothing at that point. */
#define TRY(call)                                                                                  \
    do {                                                                                           \
        const Status tried_ = (call);                                                              \
        if (tried_ != DALPCE_OK)                                                                   \
            return tried_;                                                                         \
    } while (0)

/* Sets the local `status` and jumps to the label `done` on failure. */
#define TRY_DONE(call)                                                                             \
    do {                                                                                           \
        status = (call);                                                                           \
        if (status != DALPCE_OK)                                                                   \
            goto done;                                                                             \
    } while (0)

#endif
