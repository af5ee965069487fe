#include "cluster/process/watchdog.h"

#include "base/memory.h"
#include "base/threads.h"

#include <pthread.h>
#include <semaphore.h>
#include <stdbool.h>
#include <string.h>
#include <time.h>

struct Watchdog {
    void (*check)(void *context);
    void *context;
    pthread_t thread;
    pthread_mutex_t lock; /* held by whichever thread may act */
    sem_t closing;
};

/* Waits for a tenth of a second, or until watchdog_free is called. */
static bool sleep_unless_closing(Watchdog *watchdog)
{
    enum { NANOSECONDS = 1000000000 };
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_nsec += NANOSECONDS / 10;
    until.tv_sec += until.tv_nsec / NANOSECONDS;
    until.tv_nsec %= NANOSECONDS;
    return sem_timedwait(&watchdog->closing, &until) != 0;
}

static void *watch(void *argument)
{
    Watchdog *watchdog = argument;
    threads_limit_this_thread();
    while (sleep_unless_closing(watchdog))
        if (pthread_mutex_trylock(&watchdog->lock) == 0) {
            watchdog->check(watchdog->context);
            pthread_mutex_unlock(&watchdog->lock);
        }
    return NULL;
}

Status watchdog_create(void (*check)(void *context), void *context, Watchdog **watchdog)
{
    Watchdog *made;
    *watchdog = NULL;
    TRY(ALLOC(made, 1));
    *made = (Watchdog){.check = check, .context = context, .lock = PTHREAD_MUTEX_INITIALIZER};
    sem_init(&made->closing, 0, 0); /* fails only for a shared one or a huge value */
    watchdog_pause(made);
    const int code = pthread_create(&made->thread, NULL, watch, made);
    if (code != 0) {
        watchdog_resume(made);
        free(made);
        return FAIL(DALPCE_FAILED, "cannot start a thread: %s", strerror(code));
    }
    *watchdog = made;
    return DALPCE_OK;
}

void watchdog_resume(Watchdog *watchdog)
{
    if (watchdog)
        pthread_mutex_unlock(&watchdog->lock);
}

void watchdog_pause(Watchdog *watchdog)
{
    if (watchdog)
        pthread_mutex_lock(&watchdog->lock);
}

void watchdog_free(Watchdog *watchdog)
{
    if (!watchdog)
        return;
    sem_post(&watchdog->closing);
    pthread_join(watchdog->thread, NULL);
    watchdog_resume(watchdog);
    sem_destroy(&watchdog->closing);
    free(watchdog);
}
