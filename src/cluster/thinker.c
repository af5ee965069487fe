#include "cluster/thinker.h"

#include "base/clock.h"
#include "base/memory.h"

#include <pthread.h>
#include <string.h>
#include <time.h>

/* Mutexes and conditions of the default kind cannot fail when used in order, so their codes are
 * not read. */
struct Thinker {
    bool threaded, busy;
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t work, bell;
    /* Under the lock */
    ThinkerJob *job;
    void *context;
    bool ended, rung, closing;
    /* The thread's until `ended` */
    Status status;
    const char *message; /* in the thread's own buffer, which stays until its next job */
    double seconds;
};

static void perform(Thinker *thinker, ThinkerJob *job)
{
    const double start = clock_steady();
    thinker->status = job(thinker->context);
    thinker->message = status_message();
    thinker->seconds = clock_steady() - start;
}

static void *serve(void *argument)
{
    Thinker *thinker = argument;
    pthread_mutex_lock(&thinker->lock);
    while (thinker->job || !thinker->closing) {
        ThinkerJob *job = thinker->job;
        if (!job) {
            pthread_cond_wait(&thinker->work, &thinker->lock);
            continue;
        }
        pthread_mutex_unlock(&thinker->lock);
        perform(thinker, job);
        pthread_mutex_lock(&thinker->lock);
        thinker->job = NULL;
        thinker->ended = thinker->rung = true;
        pthread_cond_signal(&thinker->bell);
    }
    pthread_mutex_unlock(&thinker->lock);
    return NULL;
}

/* Under `ulimit -s unlimited`, which is common on clusters, a thread's default stack is small. */
static int start_thread(Thinker *thinker)
{
    enum { STACK_BYTES = 64 << 20 };
    pthread_attr_t attributes;
    int code = pthread_attr_init(&attributes);
    if (code != 0)
        return code;
    code = pthread_attr_setstacksize(&attributes, STACK_BYTES);
    if (code == 0)
        code = pthread_create(&thinker->thread, &attributes, serve, thinker);
    pthread_attr_destroy(&attributes);
    return code;
}

static int make_steady_bell(pthread_cond_t *bell)
{
    pthread_condattr_t attributes;
    int code = pthread_condattr_init(&attributes);
    if (code != 0)
        return code;
    code = pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    if (code == 0)
        code = pthread_cond_init(bell, &attributes);
    pthread_condattr_destroy(&attributes);
    return code;
}

Status thinker_create(bool threaded, Thinker **thinker)
{
    Thinker *made;
    *thinker = NULL;
    TRY(ALLOC(made, 1));
    *made = (Thinker){
        .threaded = threaded, .lock = PTHREAD_MUTEX_INITIALIZER, .work = PTHREAD_COND_INITIALIZER};
    int code = make_steady_bell(&made->bell);
    if (code == 0 && threaded)
        code = start_thread(made);
    if (code != 0) {
        free(made);
        return FAIL(DALPCE_FAILED, "cannot start the learner's thread: %s", strerror(code));
    }
    *thinker = made;
    return DALPCE_OK;
}

void thinker_free(Thinker *thinker)
{
    if (!thinker)
        return;
    pthread_mutex_lock(&thinker->lock);
    thinker->closing = true;
    pthread_cond_signal(&thinker->work);
    pthread_mutex_unlock(&thinker->lock);
    if (thinker->threaded)
        pthread_join(thinker->thread, NULL);
    pthread_cond_destroy(&thinker->bell);
    free(thinker);
}

void thinker_begin(Thinker *thinker, ThinkerJob *job, void *context)
{
    thinker->busy = true;
    thinker->context = context;
    if (!thinker->threaded) {
        perform(thinker, job);
        thinker->ended = true;
        return;
    }
    pthread_mutex_lock(&thinker->lock);
    thinker->job = job;
    pthread_mutex_unlock(&thinker->lock);
    pthread_cond_signal(&thinker->work);
}

bool thinker_busy(const Thinker *thinker)
{
    return thinker->busy;
}

bool thinker_collect(Thinker *thinker, Status *status, double *seconds)
{
    pthread_mutex_lock(&thinker->lock);
    const bool ended = thinker->ended;
    thinker->ended = false;
    pthread_mutex_unlock(&thinker->lock);
    if (!ended)
        return false;
    thinker->busy = false;
    *status = thinker->status;
    *seconds = thinker->seconds;
    if (*status != DALPCE_OK)
        status_record("%s", thinker->message);
    return true;
}

void thinker_sleep(Thinker *thinker, double seconds)
{
    enum { NANOSECONDS = 1000000000 };
    struct timespec until;
    clock_gettime(CLOCK_MONOTONIC, &until);
    const long long sum = until.tv_nsec + (long long)(seconds * NANOSECONDS);
    until.tv_sec += (time_t)(sum / NANOSECONDS);
    until.tv_nsec = (long)(sum % NANOSECONDS);
    pthread_mutex_lock(&thinker->lock);
    if (!thinker->rung)
        pthread_cond_timedwait(&thinker->bell, &thinker->lock, &until);
    thinker->rung = false;
    pthread_mutex_unlock(&thinker->lock);
}

void thinker_ring(Thinker *thinker)
{
    pthread_mutex_lock(&thinker->lock);
    thinker->rung = true;
    pthread_mutex_unlock(&thinker->lock);
    pthread_cond_signal(&thinker->bell);
}
