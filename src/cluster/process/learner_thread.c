#include "cluster/process/learner_thread.h"

#include "base/clock.h"
#include "base/memory.h"
#include "base/threads.h"

#include <pthread.h>
#include <string.h>
#include <time.h>

/* Mutexes and conditions of the default kind cannot fail when used in order, so their codes are
 * not read. */
struct LearnerThread {
    bool threaded, busy;
    pthread_t id;
    pthread_mutex_t lock;
    pthread_cond_t work, wake;
    /* Under the lock */
    LearnerThreadJob *job;
    void *context;
    bool ended, woken, closing;
    /* The thread's until `ended` */
    Status status;
    const char *message; /* in the thread's own buffer, which stays until its next job */
    double seconds;
};

static void perform(LearnerThread *thread, LearnerThreadJob *job)
{
    const double start = clock_steady();
    thread->status = job(thread->context);
    thread->message = status_message();
    thread->seconds = clock_steady() - start;
}

static void *serve(void *argument)
{
    LearnerThread *thread = argument;
    threads_limit_this_thread();
    pthread_mutex_lock(&thread->lock);
    while (thread->job || !thread->closing) {
        LearnerThreadJob *job = thread->job;
        if (!job) {
            pthread_cond_wait(&thread->work, &thread->lock);
            continue;
        }
        pthread_mutex_unlock(&thread->lock);
        perform(thread, job);
        pthread_mutex_lock(&thread->lock);
        thread->job = NULL;
        thread->ended = thread->woken = true;
        pthread_cond_signal(&thread->wake);
    }
    pthread_mutex_unlock(&thread->lock);
    return NULL;
}

/* Under `ulimit -s unlimited`, which is common on clusters, a thread's default stack is small. */
static int start_thread(LearnerThread *thread)
{
    enum { STACK_BYTES = 64 << 20 };
    pthread_attr_t attributes;
    int code = pthread_attr_init(&attributes);
    if (code != 0)
        return code;
    code = pthread_attr_setstacksize(&attributes, STACK_BYTES);
    if (code == 0)
        code = pthread_create(&thread->id, &attributes, serve, thread);
    pthread_attr_destroy(&attributes);
    return code;
}

static int make_steady_condition(pthread_cond_t *wake)
{
    pthread_condattr_t attributes;
    int code = pthread_condattr_init(&attributes);
    if (code != 0)
        return code;
    code = pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    if (code == 0)
        code = pthread_cond_init(wake, &attributes);
    pthread_condattr_destroy(&attributes);
    return code;
}

Status learner_thread_create(bool threaded, LearnerThread **thread)
{
    LearnerThread *made;
    *thread = NULL;
    TRY(ALLOC(made, 1));
    *made = (LearnerThread){
        .threaded = threaded, .lock = PTHREAD_MUTEX_INITIALIZER, .work = PTHREAD_COND_INITIALIZER};
    int code = make_steady_condition(&made->wake);
    if (code == 0 && threaded)
        code = start_thread(made);
    if (code != 0) {
        free(made);
        return FAIL(DALPCE_FAILED, "cannot start the learner's thread: %s", strerror(code));
    }
    *thread = made;
    return DALPCE_OK;
}

void learner_thread_free(LearnerThread *thread)
{
    if (!thread)
        return;
    pthread_mutex_lock(&thread->lock);
    thread->closing = true;
    pthread_cond_signal(&thread->work);
    pthread_mutex_unlock(&thread->lock);
    if (thread->threaded)
        pthread_join(thread->id, NULL);
    pthread_cond_destroy(&thread->wake);
    free(thread);
}

void learner_thread_begin(LearnerThread *thread, LearnerThreadJob *job, void *context)
{
    thread->busy = true;
    thread->context = context;
    if (!thread->threaded) {
        perform(thread, job);
        thread->ended = true;
        return;
    }
    pthread_mutex_lock(&thread->lock);
    thread->job = job;
    pthread_mutex_unlock(&thread->lock);
    pthread_cond_signal(&thread->work);
}

bool learner_thread_busy(const LearnerThread *thread)
{
    return thread->busy;
}

bool learner_thread_collect(LearnerThread *thread, Status *status, double *seconds)
{
    pthread_mutex_lock(&thread->lock);
    const bool ended = thread->ended;
    thread->ended = false;
    pthread_mutex_unlock(&thread->lock);
    if (!ended)
        return false;
    thread->busy = false;
    *status = thread->status;
    *seconds = thread->seconds;
    if (*status != DALPCE_OK)
        status_record("%s", thread->message);
    return true;
}

void learner_thread_sleep(LearnerThread *thread, double seconds)
{
    enum { NANOSECONDS = 1000000000 };
    struct timespec until;
    clock_gettime(CLOCK_MONOTONIC, &until);
    const long long sum = until.tv_nsec + (long long)(seconds * NANOSECONDS);
    until.tv_sec += (time_t)(sum / NANOSECONDS);
    until.tv_nsec = (long)(sum % NANOSECONDS);
    pthread_mutex_lock(&thread->lock);
    if (!thread->woken)
        pthread_cond_timedwait(&thread->wake, &thread->lock, &until);
    thread->woken = false;
    pthread_mutex_unlock(&thread->lock);
}

void learner_thread_wake(LearnerThread *thread)
{
    pthread_mutex_lock(&thread->lock);
    thread->woken = true;
    pthread_mutex_unlock(&thread->lock);
    pthread_cond_signal(&thread->wake);
}
