#include "cluster/watchdog.h"

#include "base/memory.h"

#include <pthread.h>
#include <semaphore.h>
#include <stdbool.h>
#include <string.h>
#include <time.h>

struct Watchdog {
    void (*duty)(void *context);
    void *context;
    pthread_t thread;
    pthread_mutex_t turn; /* held by whichever thread may act */
    sem_t dismissed;
};

/* Waits for a tenth of a second, or until it is dismissed. */
static bool stays(Watchdog *watchdog)
{
    enum { NANOSECONDS = 1000000000 };
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_nsec += NANOSECONDS / 10;
    until.tv_sec += until.tv_nsec / NANOSECONDS;
    until.tv_nsec %= NANOSECONDS;
    return sem_timedwait(&watchdog->dismissed, &until) != 0;
}

static void *watch(void *argument)
{
    Watchdog *watchdog = argument;
    while (stays(watchdog))
        if (pthread_mutex_trylock(&watchdog->turn) == 0) {
            watchdog->duty(watchdog->context);
            pthread_mutex_unlock(&watchdog->turn);
        }
    return NULL;
}

Status watchdog_create(void (*duty)(void *context), void *context, Watchdog **watchdog)
{
    Watchdog *made;
    *watchdog = NULL;
    TRY(ALLOC(made, 1));
    *made = (Watchdog){.duty = duty, .context = context, .turn = PTHREAD_MUTEX_INITIALIZER};
    sem_init(&made->dismissed, 0, 0); /* fails only for a shared one or a huge value */
    watchdog_return(made);
    const int code = pthread_create(&made->thread, NULL, watch, made);
    if (code != 0) {
        watchdog_leave(made);
        free(made);
        return FAIL(DALPCE_FAILED, "cannot start a thread: %s", strerror(code));
    }
    *watchdog = made;
    return DALPCE_OK;
}

void watchdog_leave(Watchdog *watchdog)
{
    if (watchdog)
        pthread_mutex_unlock(&watchdog->turn);
}

void watchdog_return(Watchdog *watchdog)
{
    if (watchdog)
        pthread_mutex_lock(&watchdog->turn);
}

void watchdog_free(Watchdog *watchdog)
{
    if (!watchdog)
        return;
    sem_post(&watchdog->dismissed);
    pthread_join(watchdog->thread, NULL);
    watchdog_leave(watchdog);
    sem_destroy(&watchdog->dismissed);
    free(watchdog);
}
