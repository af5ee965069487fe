/* The constants that tune how `hp` looks for better subtrees, each with what it trades. */
#ifndef LEARN_HP_SEARCH_TUNING_H
#define LEARN_HP_SEARCH_TUNING_H

/* When a subtree is challenged (rebuild.c). More challenges find jumps sooner, and cost time. */

/* The share by which the runs of a leaf, and of a cut, must have grown. Each win in a row, up to
 * so many, makes a subtree wait as long again. */
static const double leaf_challenge_growth = 0.15, cut_challenge_growth = 0.3;
enum { MOST_COUNTED_WINS = 3 };

/* A subtree whose score, or a leaf whose noise, has risen by these factors is challenged at once.
 */
static const double score_surprise = 5, noise_surprise = 1.5;

/* Past this many runs, the frequency of challenges falls with this power of the runs, which keeps
 * the time in step with them. */
static const double full_frequency_runs = 500, frequency_power = 0.6;

/* A front of high degree with this share of its subtree's error is suspect. With this misfit too,
 * it is challenged as often as a leaf. */
static const double suspect_doubt_share = 0.2, suspect_misfit = 5;

/* A subtree is left alone if its error for each run is below this share of the tree's, or of the
 * variance. */
static const double minor_error_share = 0.1, negligible_error = 1e-14;

/* A challenger that leaves this share of the score is a clear gain. Another pass follows one that
 * leaves the second share, or the third in the final fit. */
static const double clear_gain = 0.7, next_pass_gain = 0.5, final_pass_gain = 0.95;
enum { MOST_PASSES = 6 };

/* How a challenger grows (grow.c). Wider bounds find deeper structure, and cost time. */

enum { FEWEST_TO_CUT = 8, SETTLING_PASSES = 4 };

/* A challenger has had less time to settle than its rival, and has only quick fits, so it is grown
 * until its score is this many times the rival's. */
static const double challenger_slack = 10;

/* A subtree of quick fits is fitted in full if it scores within this factor of its rival. */
static const double kriging_allowance = 100;

/* A guessed cut is dropped if the first fits of its sides score worse than the leaf by these
 * factors: for a plane or known sides, for a front with one clean side, and for any other front. */
static const double plane_allowance = 10, clean_allowance = 2, front_allowance = 0.7;

/* A side is clean if it has this share of the leaf's noise, on too many runs for chance. */
static const double clean_noise_share = 1e-3;
enum { CLEAN_RUNS = 8, CLEAN_RUNS_FOR_AN_UNKNOWN = 3 };

/* So many cuts in a row may fail to pay, by no more than this factor, for the sake of those below
 * them. With fewer runs for each input than the last number, only one may. */
enum { UNPAID_CUTS = 3, AMPLE_RUNS_FOR_AN_INPUT = 25 };
static const double unpaid_allowance = 2;

/* The second best plane is tried too if its residual is within this factor of the best. */
static const double second_plane_allowance = 1.1;

/* A front above this degree is also tried in halves, given so many runs for each input. */
enum { HIGHEST_WHOLE_DEGREE = 4, HALVING_RUNS_FOR_AN_INPUT = 20 };

/* Which cuts stay (prune.c) */

/* A cut is a jump of the model if its squared step is this share of the output's
 * variance. Any other cut stays in a final surrogate only if it lowers the error by this factor.
 * A higher factor gives fewer false leaps, and more error. */
static const double real_jump_share = 0.4, continuous_cut_gain = 4;

/* First guesses (guess.c, branches.c). More runs, terms and places guess better, and cost time. */

enum { COARSE_RUNS = 120, COARSE_RUNS_FOR_AN_INPUT = 40, PLANE_PLACES = 16, MIXTURE_ROUNDS = 12 };
enum { MOST_COARSE_TERMS = 36, MOST_COARSE_CURVED = 8, COARSE_RUNS_FOR_A_TERM = 6 };

/* One in this many runs of a coarse fit is taken from the worst fitted, to find a small branch. */
enum { WORST_FITTED_PART = 8 };

/* A plane at the very end of an input must be better by this share, since few runs fit by luck. */
static const double lopsided_charge = 0.3;

/* The ridge on a mixture's gate, and the least probability that the gate leaves to either side.
 * Larger values make it tolerate runs that a low polynomial cannot separate, and blur it. */
static const double gate_ridge = 0.02, gate_leak = 0.002;

/* The variance that an expert starts with, and that it gets if it has no runs to spare. */
static const double first_variance = 0.1, crowded_variance = 0.02;

/* A mixture has converged when a round gains less log-likelihood than this for each run. */
static const double converged_gain = 0.005;

#endif
