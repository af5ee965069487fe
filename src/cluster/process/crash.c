#include "cluster/process/crash.h"

#include "cluster/process/signals.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const struct {
    int number;
    const char *name;
} faults[] = {{SIGSEGV, "SIGSEGV"},
              {SIGBUS, "SIGBUS"},
              {SIGFPE, "SIGFPE"},
              {SIGILL, "SIGILL"},
              {SIGABRT, "SIGABRT"}};

enum { FAULTS = sizeof faults / sizeof *faults };

static struct sigaction before[FAULTS];
static char note_path[PATH_MAX];
static pid_t watched; /* a child that the model forks inherits the handlers */
static atomic_bool armed, noted;

static bool name_note(const char *directory, size_t id, char path[PATH_MAX])
{
    const int length = snprintf(path, PATH_MAX, "%s/crash-%zu", directory, id);
    return length > 0 && length < PATH_MAX;
}

void crash_note(const char *cause)
{
    /* Once the job is being ended from outside, a crash says nothing about the point. */
    if (!atomic_load(&armed) || getpid() != watched || signals_received() ||
        atomic_exchange(&noted, true))
        return;
    const int file = open(note_path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    if (file < 0)
        return;
    if (write(file, cause, strlen(cause)) > 0)
        fsync(file);
    close(file);
}

static void on_fault(int number, siginfo_t *info, void *context)
{
    size_t i = 0;
    while (i + 1 < FAULTS && faults[i].number != number)
        i++;
    crash_note(faults[i].name);
    if (before[i].sa_flags & SA_SIGINFO)
        before[i].sa_sigaction(number, info, context);
    else if (before[i].sa_handler != SIG_DFL && before[i].sa_handler != SIG_IGN)
        before[i].sa_handler(number);
    else {
        signal(number, SIG_DFL);
        raise(number);
    }
}

static void on_exit_call(void)
{
    crash_note("a call of exit");
}

/* A stack that has overflowed has no room for a handler. */
static bool give_spare_stack(void)
{
    static char spare[1 << 17];
    stack_t stack;
    if (sigaltstack(NULL, &stack) != 0)
        return false;
    return !(stack.ss_flags & SS_DISABLE) ||
           sigaltstack(&(stack_t){.ss_sp = spare, .ss_size = sizeof spare}, NULL) == 0;
}

Status crash_watch(void)
{
    if (watched)
        return DALPCE_OK;
    watched = getpid();
    struct sigaction action = {.sa_sigaction = on_fault, .sa_flags = SA_SIGINFO | SA_ONSTACK};
    sigemptyset(&action.sa_mask);
    bool done = give_spare_stack() && atexit(on_exit_call) == 0;
    for (size_t i = 0; done && i < FAULTS; i++)
        done = sigaction(faults[i].number, &action, &before[i]) == 0;
    return done ? DALPCE_OK : FAIL(DALPCE_FAILED, "cannot watch for crashes: %s", strerror(errno));
}

void crash_arm(const char *directory, size_t id)
{
    atomic_store(&armed, watched && name_note(directory, id, note_path));
}

/* Some run-times, such as Java's, recover from a fault as a matter of course. */
void crash_disarm(void)
{
    atomic_store(&armed, false);
    if (atomic_exchange(&noted, false))
        unlink(note_path);
}

void crash_take_note(const char *directory, size_t id, char cause[CRASH_CAUSE_SIZE])
{
    char path[PATH_MAX];
    cause[0] = '\0';
    FILE *note = name_note(directory, id, path) ? fopen(path, "re") : NULL;
    if (!note)
        return;
    if (!fgets(cause, CRASH_CAUSE_SIZE, note))
        cause[0] = '\0';
    fclose(note);
    unlink(path);
}
