/* What a run directory holds, restated for a study with other inputs. Nothing is written. */
#ifndef STORE_RESTATE_H
#define STORE_RESTATE_H

#include "store/checkpoint.h"
#include "study/study.h"

/* For a job that carries on: the jobs so far, and as imported runs those that hold for `now`. It
 * has no surrogate. The two studies must differ by CHANGE_INPUTS. */
Status checkpoint_carry(const Checkpoint *old, const Study *before, const Study *now,
                        Checkpoint **carried);

/* For statistics under other distributions of the same inputs, which `overrides` give as for --set.
 * The surrogate is the same function where its chart allows, and is otherwise fitted anew to the
 * runs. `old` must have one. */
Status checkpoint_suppose(const Checkpoint *old, size_t override_count,
                          const char *const *overrides, Checkpoint **supposed);

#endif
