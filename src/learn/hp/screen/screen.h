/* Which results `hp` believes. One that disagrees with its neighbourhood is left out of the fits
 * while runs very near it, its checks, test it. docs/trust.md explains it. */
#ifndef LEARN_HP_SCREEN_SCREEN_H
#define LEARN_HP_SCREEN_SCREEN_H

#include "learn/core/design.h"
#include "surrogate/surrogate.h"

/* Saved with a learner. A run is wrong in all of its outputs, or in none. */
typedef enum Judgement {
    JUDGED_BELIEVED,
    JUDGED_CONFIRMED, /* its checks agree with it */
    JUDGED_SUSPECT,   /* the rest are left out */
    JUDGED_STRAY,
    JUDGED_SPARE, /* a check. Beside its twin, it would hide the twin's held-out error */
    JUDGEMENT_COUNT
} Judgement;

typedef struct Finding {
    Judgement judgement;
    size_t output; /* in which it was suspected, */
    double miss;   /* and by how much it missed there, */
    double size;   /* which is so many standard deviations; infinite if the others are constant */
    bool stands;   /* a fit without it has upheld the suspicion */
    size_t tried;  /* the successful runs when it last passed a trial */
} Finding;

/* Starts as {0}. */
typedef struct Screen {
    size_t count, room;
    Finding *finding; /* for the design's first `count` points; the others are believed */
} Screen;

void screen_free(Screen *screen);
Status screen_copy(const Screen *screen, Screen *copy);

/* Gives every point of the design a finding. */
Status screen_extend(Screen *screen, const Design *design);

size_t screen_count(const Screen *screen, Judgement judgement);

static inline bool screen_leaves_out(const Screen *screen, size_t point)
{
    return point < screen->count && screen->finding[point].judgement >= JUDGED_SUSPECT;
}

/* The design as the fits see it: `told`, `ok` and `failed` lack the runs that are left out or
 * excluded. It borrows from `design` and `scratch`, and is only to be read. */
Status screen_view(const Screen *screen, const Design *design, Scratch *scratch, Design *view);

/* Gives the judgements that the finished checks allow, and leaves out the checks that are spare. */
void screen_read_checks(Screen *screen, const Design *design);

/* Adds the checks that are due, up to `wanted`. */
Status screen_propose_checks(const Screen *screen, Design *design, size_t wanted);

/* Whether the design has a check of this point. */
bool screen_is_checked(const Design *design, size_t point);

/* For the last fit: believes again the suspects that have too little against them to stay out
 * untested. Returns whether there were any. */
bool screen_close_cases(Screen *screen, const Design *design);

/* Lists the strays and suspects in a surrogate, and counts all that are left out in its leaves. */
Status screen_report(const Screen *screen, const Design *design, Surrogate *surrogate);

void screen_pack(const Screen *screen, Pack *pack);
Status screen_unpack(Unpack *from, const Design *design, Screen *screen);

#endif
