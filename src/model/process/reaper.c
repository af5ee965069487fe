#include "model/process/reaper.h"

#include <errno.h>
#include <fcntl.h>
#include <stdint.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum {
    STANDARD_FILES = 3,
    TICK_NS = 50000000,
    TERM_SECONDS = 3, /* mpirun needs two of them to take its ranks down */
    KILL_SECONDS = 20 /* after that a process is stuck in the kernel, and dies when it leaves */
};

typedef struct ProcessEntry {
    pid_t id, parent, group, session;
    bool zombie;
} ProcessEntry;

/* Reads digits, and steps over the character after them. */
static pid_t take_id(const char **text)
{
    pid_t id = 0;
    for (; **text >= '0' && **text <= '9'; (*text)++)
        id = 10 * id + (**text - '0');
    *text += **text != '\0';
    return id;
}

/* /proc/ID/stat begins "ID (NAME) STATE PARENT GROUP SESSION", and NAME may hold anything. */
static bool read_process(int proc, const char *name, ProcessEntry *process)
{
    char path[32], line[256];
    if (name[0] < '1' || name[0] > '9' || strlen(name) > 10)
        return false;
    memcpy(stpcpy(path, name), "/stat", sizeof "/stat");
    const int file = openat(proc, path, O_RDONLY);
    if (file < 0)
        return false;
    const ssize_t length = read(file, line, sizeof line - 1);
    close(file);
    line[length > 0 ? length : 0] = '\0';
    const char *at = strrchr(line, ')');
    if (!at || strlen(at) < sizeof ") S 1")
        return false;
    process->id = take_id(&name);
    process->zombie = at[2] == 'Z';
    at += 4;
    process->parent = take_id(&at);
    process->group = take_id(&at);
    process->session = take_id(&at);
    return true;
}

/* opendir would allocate, so this reads the kernel's entries itself. */
size_t reaper_signal_family(pid_t reaper, int signal, pid_t spared)
{
    enum { LENGTH_AT = 16, NAME_AT = 19 }; /* in a struct linux_dirent64 */
    const int proc = open("/proc", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (proc < 0)
        return 0;
    size_t count = 0;
    char entries[8192];
    for (long filled; (filled = syscall(SYS_getdents64, proc, entries, sizeof entries)) > 0;) {
        uint16_t length;
        for (long at = 0; at < filled; at += length) {
            memcpy(&length, entries + at + LENGTH_AT, sizeof length);
            ProcessEntry p;
            if (read_process(proc, entries + at + NAME_AT, &p) && p.id != reaper &&
                (p.parent == reaper || p.session == reaper) && p.group != spared)
                count += kill(p.id, signal) == 0 && !p.zombie;
        }
    }
    close(proc);
    return count;
}

static void close_from(int first)
{
#ifdef SYS_close_range
    if (syscall(SYS_close_range, first, ~0U, 0) == 0)
        return;
#endif
    struct rlimit limit = {.rlim_cur = 1024};
    getrlimit(RLIMIT_NOFILE, &limit);
    for (int file = first; (rlim_t)file < limit.rlim_cur && file < 65536; file++)
        close(file);
}

/* Whatever else the worker has open, such as the lock on the run directory, is let go. */
static bool arrange_files(const Launch *launch)
{
    int source[] = {open("/dev/null", O_RDONLY), launch->output, launch->errors};
    for (int file = 0; file < STANDARD_FILES; file++)
        if ((source[file] = fcntl(source[file], F_DUPFD, STANDARD_FILES)) < 0)
            return false;
    for (int file = 0; file < STANDARD_FILES; file++)
        if (dup2(source[file], file) < 0)
            return false;
    close_from(STANDARD_FILES);
    return true;
}

static void complain(const char *text)
{
    const ssize_t written = write(STDERR_FILENO, text, strlen(text));
    (void)written; /* the exit status still tells */
}

static _Noreturn void become_solver(const Launch *launch, pid_t reaper)
{
    setpgid(0, 0);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != reaper)
        _exit(126);
    /* USR1 is SLURM's warning of the job's end. It is for the worker, but reaches all. */
    for (int number = 1; number < NSIG; number++)
        signal(number, number == SIGUSR1 ? SIG_IGN : SIG_DFL);
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    execvpe(launch->argv[0], (char *const *)launch->argv, (char *const *)launch->environment);
    const bool missing = errno == ENOENT;
    complain(launch->argv[0]);
    complain(missing ? ": no such program, or no such interpreter on its first line\n"
                     : ": cannot be executed\n");
    _exit(missing ? 127 : 126);
}

/* Reaps the children that have ended, and tells whether any is left. */
static bool reap(pid_t *solver, ReaperReport *report)
{
    int status;
    pid_t child;
    while ((child = waitpid(-1, &status, WNOHANG)) > 0) {
        if (child == *solver) {
            report->wait_status = status;
            *solver = 0;
        }
    }
    return child == 0;
}

static sigset_t stop_signals(void)
{
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, REAPER_STOP);
    sigaddset(&set, SIGTERM);
    sigaddset(&set, SIGINT);
    return set;
}

static void await_solver(pid_t *solver, ReaperReport *report)
{
    sigset_t awaited = stop_signals();
    sigaddset(&awaited, SIGCHLD);
    while (*solver && !report->stopped) {
        const int number = sigwaitinfo(&awaited, NULL);
        report->stopped = number > 0 && number != SIGCHLD;
        reap(solver, report);
    }
    /* SLURM signals all of a job at once, and a solver may answer by exiting with status 0. */
    const sigset_t stops = stop_signals();
    report->stopped |= sigtimedwait(&stops, NULL, &(struct timespec){0}) > 0;
}

static long milliseconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

/* Each process gets one TERM, since a second makes mpirun quit and leave its ranks. A process that
 * left the session becomes our child once its parent is dead, so repeated KILLs reach all. */
static void end_family(pid_t group, pid_t *solver, ReaperReport *report)
{
    if (!reap(solver, report))
        return;
    reaper_signal_family(getpid(), SIGTERM, group);
    kill(-group, SIGTERM);
    sigset_t child;
    sigemptyset(&child);
    sigaddset(&child, SIGCHLD);
    const long start = milliseconds();
    while (reap(solver, report) && milliseconds() - start < 1000L * KILL_SECONDS) {
        if (milliseconds() - start >= 1000L * TERM_SECONDS)
            reaper_signal_family(getpid(), SIGKILL, -1);
        sigtimedwait(&child, NULL, &(struct timespec){.tv_nsec = TICK_NS});
    }
}

/* The child of vfork changes nothing in memory but
 * its stack and errno, and has its process group by the time vfork returns. */
static pid_t start_solver(const Launch *launch)
{
    const pid_t reaper = getpid();
    const pid_t solver = vfork(); /* NOLINT(clang-analyzer-security.insecureAPI.vfork) */
    if (solver == 0)
        become_solver(launch, reaper); /* NOLINT(clang-analyzer-unix.Vfork) */
    return solver;
}

static void supervise(const Launch *launch, ReaperReport *report)
{
    if (launch->cpus)
        sched_setaffinity(0, launch->cpus_size, launch->cpus); /* else it stays on the worker's */
    pid_t solver = start_solver(launch);
    if (solver < 0) {
        report->error = errno;
        return;
    }
    const pid_t group = solver;
    await_solver(&solver, report);
    end_family(group, &solver, report);
}

_Noreturn void reaper_main(const Launch *launch, pid_t worker, ReaperReport *report)
{
    /* With a session and a name of its own, it survives a kill of the job's group or program. */
    setsid();
    prctl(PR_SET_NAME, "solver-reaper");
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    signal(SIGCHLD, SIG_DFL);
    prctl(PR_SET_PDEATHSIG, REAPER_STOP);
    if (getppid() != worker)
        _exit(1);
    if (arrange_files(launch) && chdir(launch->directory) == 0)
        supervise(launch, report);
    else
        report->error = errno;
    report->complete = true;
    _exit(0);
}
