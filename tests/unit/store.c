/* A run directory in good health: what goes in comes out, and one job writes at a time. */
#include "base/clock.h"
#include "base/file.h"
#include "store/lock.h"
#include "store/reader.h"
#include "support/folder.h"
#include "support/sample_store.h"
#include "support/unit.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static StudyState state_of(const char *path)
{
    Checkpoint *checkpoint;
    ck_ok(checkpoint_open(path, &checkpoint));
    const StudyState state = checkpoint_job(checkpoint)->state;
    checkpoint_free(checkpoint);
    return state;
}

START_TEST(everything_comes_back_to_the_bit)
{
    Checkpoint *checkpoint;
    Surrogate *surrogate;
    folder_enter();
    sample_directory("deep/down");
    ck_ok(checkpoint_open("deep/down", &checkpoint));
    ck_assert_uint_eq(checkpoint->ledger.count, 12);
    ck_assert_uint_eq(checkpoint->ledger.failed, 2);
    ck_assert_uint_eq(checkpoint->saved_runs, 8);
    ck_assert_uint_eq(checkpoint->open.count, 0);
    sample_check_runs(&checkpoint->ledger);
    sample_check_surrogate(checkpoint->surrogate);
    ck_assert(checkpoint->surrogate->tree[0]->node[3].under_front);
    ck_assert_str_eq(checkpoint->folder, "/studies");
    ck_assert_ptr_nonnull(strstr(checkpoint->study, "δ"));
    ck_assert(checkpoint->history_count == 2 && checkpoint->history[1].runs == 8);
    ck_assert(checkpoint->jobs == 1 && checkpoint->job->busy == 0.5);
    ck_assert_str_eq(checkpoint->job->note, "a note");
    ck_assert_int_eq(checkpoint->job->state, STATE_KILLED);
    checkpoint_free(checkpoint);

    ck_ok(checkpoint_open("deep/down/surrogate.h5", &checkpoint));
    ck_assert_uint_eq(checkpoint->ledger.count, 8);
    sample_check_runs(&checkpoint->ledger);
    checkpoint_free(checkpoint);
    ck_ok(checkpoint_open_surrogate("deep/down", &surrogate));
    sample_check_surrogate(surrogate);
    surrogate_free(surrogate);
    ck_assert_str_eq(folder_messages(), "");
    folder_leave();
}
END_TEST

START_TEST(a_second_job_carries_on)
{
    Store *store;
    Checkpoint *checkpoint;
    folder_enter();
    sample_directory("run");
    ck_ok(store_open("run", STORE_RESUME, &store));
    const Pack *learner = &store_checkpoint(store)->learner;
    ck_assert(learner->count == 1 && learner->values[0] == 8);
    store_close(store);

    store = sample_begin("run");
    ck_ok(sample_finish(store, 12));
    ck_assert_int_eq(state_of("run"), STATE_RUNNING);
    ck_ok(store_report(store, &(Job){.state = STATE_FINISHED}));
    ck_assert_int_eq(state_of("run"), STATE_RUNNING);
    ck_ok(sample_save(store, STATE_FINISHED));
    store_close(store);
    ck_ok(checkpoint_open("run", &checkpoint));
    ck_assert(checkpoint->jobs == 2 && checkpoint->job[0].state == STATE_KILLED &&
              checkpoint->job[1].state == STATE_FINISHED);
    ck_assert(checkpoint->ledger.run[11].job == 0 && checkpoint->ledger.run[12].job == 1);
    checkpoint_free(checkpoint);
    ck_assert_str_eq(folder_messages(), "");
    folder_leave();
}
END_TEST

START_TEST(starts_without_an_end_are_counted)
{
    double deadly[3], innocent[3];
    Checkpoint *checkpoint;
    Surrogate *surrogate;
    sample_point(0, deadly);
    sample_point(1, innocent);
    folder_enter();
    for (size_t job = 0; job < 3; job++) {
        Store *store = sample_begin("run");
        ck_ok(store_start(store, innocent, 1, 0));
        ck_ok(store_start(store, deadly, 0, 1));
        ck_ok(store_withdraw(store, innocent));
        store_close(store);
    }
    ck_ok(checkpoint_open("run", &checkpoint));
    ck_assert_uint_eq(checkpoint->open.count, 1);
    ck_assert_uint_eq(open_runs_find(&checkpoint->open, deadly), 0);
    ck_assert(checkpoint->open.run->starts == 3 && checkpoint->open.run->job == 2);
    checkpoint_free(checkpoint);
    ck_assert_int_eq(checkpoint_open_surrogate("run", &surrogate), DALPCE_INVALID);
    ck_assert_ptr_nonnull(strstr(status_message(), "no surrogate yet"));
    folder_leave();
}
END_TEST

START_TEST(fresh_moves_only_the_study_aside)
{
    Store *store;
    Checkpoint *checkpoint;
    folder_enter();
    for (size_t round = 0; round < 2; round++) {
        sample_directory("run");
        ck_ok(file_write("run/study.yaml", "mine", 4));
        ck_ok(store_open("run/", STORE_FRESH, &store));
        ck_assert_ptr_null(store_checkpoint(store));
        store_close(store);
    }
    ck_assert_ptr_nonnull(strstr(folder_messages(), "run.old-2"));
    ck_assert(file_exists("run/study.yaml") && file_exists("run.old-1/surrogate.h5"));
    ck_ok(checkpoint_open("run.old-2", &checkpoint));
    ck_assert_uint_eq(checkpoint->ledger.count, 12);
    checkpoint_free(checkpoint);
    folder_leave();
}
END_TEST

START_TEST(a_refusal_leaves_nothing_behind)
{
    Store *store;
    Checkpoint *checkpoint;
    folder_enter();
    ck_ok(file_write("file", "", 0));
    ck_assert_int_eq(store_open("file/run", STORE_CONTINUE, &store), DALPCE_INVALID);
    ck_assert_int_eq(store_open("absent", STORE_RESUME, &store), DALPCE_INVALID);
    ck_assert_int_eq(checkpoint_open("absent", &checkpoint), DALPCE_INVALID);
    ck_assert_int_eq(checkpoint_open(".", &checkpoint), DALPCE_INVALID);
    ck_ok(store_open("unused", STORE_CONTINUE, &store));
    store_close(store);
    ck_assert(!file_exists("absent") && !file_exists("unused"));
    folder_leave();
}
END_TEST

/* The job forks a child that outlives it, as a solver might. */
static pid_t start_job(int ready, const int hold[2])
{
    const pid_t job = fork();
    if (job != 0)
        return job;
    char byte = 0;
    Store *store = sample_begin("run");
    close(hold[1]);
    if (fork() != 0) {
        ck_assert_int_eq(state_of("run"), STATE_RUNNING); /* which must not drop the lock */
        ck_ok(sample_finish(store, 0));
        ck_assert_int_eq(write(ready, &byte, 1), 1);
    }
    _exit(read(hold[0], &byte, 1) != 0);
}

START_TEST(the_lock_lives_as_long_as_its_job)
{
    int ready[2], hold[2];
    char byte;
    Store *store;
    folder_enter();
    ck_assert(pipe(ready) == 0 && pipe(hold) == 0);
    const pid_t job = start_job(ready[1], hold);
    close(ready[1]);
    ck_assert_int_eq(read(ready[0], &byte, 1), 1);
    ck_assert_int_eq(state_of("run"), STATE_RUNNING);
    ck_assert_int_eq(store_open("run", STORE_FRESH, &store), DALPCE_INVALID);
    ck_assert_ptr_nonnull(strstr(status_message(), "in use by another job"));

    ck_assert(kill(job, SIGKILL) == 0 && waitpid(job, NULL, 0) == job);
    ck_assert_int_eq(state_of("run"), STATE_KILLED);
    ck_ok(store_open("run", STORE_RESUME, &store));
    ck_assert_uint_eq(store_checkpoint(store)->ledger.count, 1);
    store_close(store);
    close(hold[1]);
    folder_leave();
}
END_TEST

static void beat_from_elsewhere(double time)
{
    FILE *file = fopen("lock", file_exists("lock") ? "r+" : "w");
    if (!file || fprintf(file, "%-20d %-20.0f %-85s\n", 77, time, "node17") < 0 || fclose(file))
        abort();
}

/* Where the kernel's lock does not reach other nodes, the file's contents are all there is. */
START_TEST(a_job_on_another_node_is_known_by_its_beat)
{
    Lock *lock;
    folder_enter();
    beat_from_elsewhere(clock_wall());
    ck_assert(lock_is_held("."));
    const pid_t other = fork();
    for (int beats = 1; other == 0; beats++) {
        clock_sleep(0.05);
        beat_from_elsewhere(clock_wall() + beats);
        if (beats == 1000)
            _exit(0);
    }
    const Status status = lock_take(".", &lock);
    ck_assert(kill(other, SIGKILL) == 0 && waitpid(other, NULL, 0) == other);
    ck_assert_int_eq(status, DALPCE_INVALID);
    ck_assert_ptr_nonnull(strstr(status_message(), "process 77 on node17"));

    beat_from_elsewhere(clock_wall() - 3600);
    ck_assert(!lock_is_held("."));
    ck_ok(lock_take(".", &lock));
    ck_ok(lock_check(lock));
    while (lock_check(lock) == DALPCE_OK) {
        beat_from_elsewhere(clock_wall());
        clock_sleep(0.05);
    }
    lock_release(lock);
    ck_assert(file_exists("lock"));
    folder_leave();
}
END_TEST

START_TEST(readers_see_a_whole_study_while_it_is_written_and_killed)
{
    folder_enter();
    sample_directory("run");
    size_t seen = 12;
    for (size_t round = 0; round < 5; round++) {
        const pid_t job = fork();
        for (Store *store = job == 0 ? sample_begin("run") : NULL; store;) {
            const size_t count = store_checkpoint(store)->ledger.count;
            if (sample_finish(store, count) ||
                (count % 3 == 0 && sample_save(store, STATE_RUNNING)))
                abort();
        }
        for (const size_t goal = seen + 10; seen < goal;) {
            Checkpoint *checkpoint;
            ck_ok(checkpoint_open("run", &checkpoint));
            ck_assert_uint_ge(checkpoint->ledger.count, seen);
            seen = checkpoint->ledger.count;
            sample_check_runs(&checkpoint->ledger);
            ck_assert_uint_eq(checkpoint->ledger.run[seen - 1].id, seen - 1);
            sample_check_surrogate(checkpoint->surrogate);
            checkpoint_free(checkpoint);
        }
        ck_assert(kill(job, SIGKILL) == 0 && waitpid(job, NULL, 0) == job);
    }
    ck_assert_ptr_null(strstr(folder_messages(), "damaged"));
    folder_leave();
}
END_TEST

int main(void)
{
    return RUN_TESTS("store", everything_comes_back_to_the_bit, a_second_job_carries_on,
                     starts_without_an_end_are_counted, fresh_moves_only_the_study_aside,
                     a_refusal_leaves_nothing_behind, the_lock_lives_as_long_as_its_job,
                     a_job_on_another_node_is_known_by_its_beat,
                     readers_see_a_whole_study_while_it_is_written_and_killed);
}
