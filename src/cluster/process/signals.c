#include "cluster/process/signals.h"

#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>

static const int numbers[] = {SIGUSR1, SIGTERM, SIGINT};
static atomic_int received;

static void on_signal(int number)
{
    int none = 0;
    atomic_compare_exchange_strong(&received, &none, number);
}

Status signals_catch(void)
{
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
    sigemptyset(&action.sa_mask);
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++)
        if (sigaction(numbers[i], &action, NULL) != 0)
            return FAIL(DALPCE_FAILED, "cannot catch signal %d: %s", numbers[i], strerror(errno));
    return DALPCE_OK;
}

const char *signals_received(void)
{
    switch (atomic_load(&received)) {
    case SIGUSR1:
        return "SIGUSR1 arrived";
    case SIGTERM:
        return "SIGTERM arrived";
    case SIGINT:
        return "SIGINT arrived";
    default:
        return NULL;
    }
}

bool signals_terminated(void)
{
    return atomic_load(&received) == SIGTERM;
}

void signals_release(void)
{
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++)
        signal(numbers[i], SIG_DFL);
}
