/* The constants that tune how `hp` finds stray results, each with what it trades. */
#ifndef LEARN_HP_SCREEN_TUNING_H
#define LEARN_HP_SCREEN_TUNING_H

/* A result is compared with so many neighbours. More give a steadier scale, and a less local one.
 * No run is judged until there are the fewest, and so many more for each input. */
enum { NEIGHBOURS = 10, FEWEST_SCREENED = 12, SCREENED_FOR_AN_INPUT = 2 };

/* A run gets a trial if it misses by this many times its neighbours' median miss. Then the fit is
 * made without it, and it stays out if it misses that by this many times their upper quartile, and
 * by so many of the leaf's standard deviations there. Lower values find smaller errors, and spend
 * fits and runs on kinks, peaks and tails. An imported run may never be checked, so it needs more.
 */
static const double trial_ratio = 4, suspect_ratio = 8, suspect_deviations = 6;
static const double imported_caution = 2;

/* A miss below this many standard deviations of the output is not worth a check: until the solver
 * is known to stray, and from then on. */
static const double least_miss = 0.25, least_miss_once_unreliable = 0.02;

/* The lower of those also holds for a miss that passes the ratios this many times over, since it
 * would be nearly all of the fit's error. */
static const double stark_ratio = 100;

/* Each check that was spent on a true result multiplies the ratios and the least miss by this, the
 * latter up to a limit. So a rough model soon stops paying for checks. */
static const double false_alarm_growth = 1.5, highest_least_miss = 1;

/* A trial costs a fit, so it also takes this many standard deviations of the output; and a miss
 * above all of the neighbours', or once the solver is known to stray, this many times their upper
 * quartile. */
static const double least_trial_miss = 0.1, trial_quartile_ratio = 3;

/* A run that passed its trial gets another when the runs have grown by this factor. */
static const double retrial_growth = 1.3;

/* A neighbour supports a run if their misses have one sign and are within this factor. One among
 * the nearest few is enough, until the solver is known to stray. */
static const double support_factor = 2.5;
enum { NEAREST_SUPPORTERS = 3, SUPPORTERS_ONCE_UNRELIABLE = 3 };

/* The leaf of any neighbour may explain a result. But a stray 0 fits a branch that is 0 wherever it
 * lies, so a neighbour with the very same value must be among the nearest few. Fewer spend checks
 * beside such a branch. A leaf with very few runs may have been cut out for a stray, and is no
 * judge. */
enum { NEAREST_FLAT_JUDGES = 3, FEWEST_JUDGING_RUNS = 5 };

/* Among very many runs, some have all their neighbours across a cut by chance. So one more
 * neighbour's leaf is asked for so many runs, up to a limit. */
enum { RUNS_FOR_A_JUDGE = 50, MOST_JUDGES = 100 };

/* A run whose nearest runs, two for each input within these limits, have all failed is alone. */
enum { FEWEST_FAILED_NEIGHBOURS = 4, MOST_FAILED_NEIGHBOURS = 8 };

/* At most this share of the runs is ever left out: more would be no longer a matter of strays. */
static const double most_left_out_share = 0.15;

/* Checks come in pairs, to both sides of the suspect, so that one is in its regime even if it lies
 * at the edge. The first pair is this far away in probability, and each next one so many times
 * nearer. Nearer, a deck with few digits would not change; farther, a narrow regime would be
 * missed. */
static const double check_distance = 2e-3, next_pair_closer = 3;
enum { CHECKS = 6 };

/* A check agrees with its suspect if they differ by at most this share of the suspect's miss. */
static const double agreement_share = 0.5;

/* An own run that the study had no time to check stays out if it misses by this many standard
 * deviations of the output. A smaller miss is as likely a new regime. */
static const double absurd_miss = 20;

/* A round fits and screens in turn up to this often. Each turn can uncover strays that others hid.
 */
enum { MOST_SCREENINGS = 6 };

#endif
