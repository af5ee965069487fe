#include "support/catalogue.h"

#include <math.h>
#include <string.h>

static double square(double x)
{
    return x * x;
}

/* The cycle time of a piston (Kenett and Zacks). */
static double piston(const double *x)
{
    const double mass = x[0], area = x[1], spring = x[3], gas = x[4] * x[2] * x[5] / x[6];
    const double force = x[4] * area + 19.62 * mass - spring * x[2] / area;
    const double volume = area / (2 * spring) * (sqrt(square(force) + 4 * spring * gas) - force);
    return 2 * M_PI * sqrt(mass / (spring + gas * square(area / volume)));
}

/* The weight of a light aircraft's wing (Forrester). */
static double wing(const double *x)
{
    const double sweep = cos(x[3] * M_PI / 180);
    return 0.036 * pow(x[0], 0.758) * pow(x[1], 0.0035) * pow(x[2] / square(sweep), 0.6) *
               pow(x[4], 0.006) * pow(x[5], 0.04) * pow(100 * x[6] / sweep, -0.3) *
               pow(x[7] * x[8], 0.49) +
           x[0] * x[9];
}

/* The secondary spring's rms displacement in a two-mass oscillator (Igusa and Der Kiureghian). */
static double damped(const double *x)
{
    const double wp = sqrt(x[2] / x[0]), ws = sqrt(x[3] / x[1]), wa = (wp + ws) / 2;
    const double zp = x[4], zs = x[5], za = (zp + zs) / 2, tuning = (wp - ws) / wa;
    const double coupling =
        za * zs / (zp * zs * (4 * za * za + square(tuning)) + x[1] / x[0] * za * za);
    const double power = (zp * pow(wp, 3) + zs * pow(ws, 3)) * wp / (4 * za * pow(wa, 4));
    return sqrt(M_PI * x[6] / (4 * zs * pow(ws, 3)) * coupling * power);
}

static double oakley(const double *x)
{
    return 5 + x[0] + cos(x[0]);
}

static double gramacy(const double *x)
{
    return x[0] <= 9.6 ? sin(M_PI * x[0] / 5) + cos(4 * M_PI * x[0] / 5) / 5 : x[0] / 10 - 1;
}

static double corner(const double *x)
{
    return pow(1 + 0.1 * (x[0] + 2 * x[1] + 3 * x[2] + 4 * x[3] + 5 * x[4]), -6);
}

static double gauss(const double *x)
{
    double sum = 0;
    for (size_t j = 0; j < 5; j++)
        sum += square(x[j] - 0.5);
    return exp(-4 * sum);
}

static double wave(const double *x)
{
    return -cos(1.5 * (x[0] + x[1] + x[2] + x[3] + x[4]));
}

/* Morris's function of 1991, with the small coefficients ±1. */
static double morris(const double *x)
{
    double w[20], y = 0;
    for (size_t i = 0; i < 20; i++)
        w[i] = 2 * (i == 2 || i == 4 || i == 6 ? 1.1 * x[i] / (x[i] + 0.1) : x[i]) - 1;
    for (size_t i = 0; i < 20; i++) {
        y += (i < 10 ? 20 : i % 2 ? 1 : -1) * w[i];
        for (size_t j = 0; j < i; j++) {
            y += (i < 6 ? -15 : (i + j) % 2 ? -1 : 1) * w[i] * w[j];
            for (size_t k = 0; i < 5 && k < j; k++)
                y -= 10 * w[i] * w[j] * w[k];
        }
    }
    return y + 5 * w[0] * w[1] * w[2] * w[3];
}

/* The flow through a borehole (Harper and Gupta). */
static double borehole(const double *x)
{
    const double ratio = log(x[1] / x[0]);
    return 2 * M_PI * x[2] * (x[3] - x[5]) /
           (ratio * (1 + 2 * x[6] * x[2] / (ratio * square(x[0]) * x[7]) + x[2] / x[4]));
}

static double friedman(const double *x)
{
    return 10 * sin(M_PI * x[0] * x[1]) + 20 * square(x[2] - 0.5) + 10 * x[3] + 5 * x[4];
}

/* Sobol's product of kinks. */
static double sobol_g(const double *x)
{
    double y = 1;
    for (size_t j = 0; j < 5; j++)
        y *= (fabs(4 * x[j] - 2) + square((double)j)) / (1 + square((double)j));
    return y;
}

/* The tip deflection of a cantilever under two loads. */
static double cantilever(const double *x)
{
    return 4e6 / (x[0] * x[1] * x[2]) * hypot(x[3] / square(x[2]), x[4] / square(x[1]));
}

static double lognormal_product(const double *x)
{
    return x[0] * x[1];
}

static double lognormal_sum(const double *x)
{
    return x[0] * x[1] - 2 * x[2];
}

/* The strain of a bar that yields and then hardens. */
static double yielding(const double *x)
{
    const double stress = x[0] / x[1];
    return stress / x[3] + 20 * fmax(stress - x[2], 0) / x[3];
}

/* The reaction of two springs that close their gaps in turn. */
static double two_gaps(const double *x)
{
    return x[3] * (fmax(x[0] - x[1], 0) + fmax(x[0] - x[2], 0));
}

/* A step that is steep but smooth. */
static double ramp(const double *x)
{
    return tanh(8 * (x[0] + 0.5 * x[1] - 0.8)) + 0.3 * x[2];
}

/* The reach of a robot arm of four segments (An and Owen). */
static double robot(const double *x)
{
    double angle = 0, u = 0, v = 0;
    for (size_t j = 0; j < 4; j++) {
        angle += 2 * M_PI * x[j];
        u += x[4 + j] * cos(angle);
        v += x[4 + j] * sin(angle);
    }
    return hypot(u, v);
}

/* The midpoint voltage of a push-pull circuit (Ben-Ari and Steinberg). */
static double circuit(const double *x)
{
    const double base = 12 * x[1] / (x[0] + x[1]), gain = x[5] * (x[4] + 9);
    return ((base + 0.74) * gain + 11.35 * x[2] + 0.74 * x[2] * gain / x[3]) / (gain + x[2]);
}

static double branin(const double *x)
{
    return square(x[1] - 5.1 * square(x[0] / (2 * M_PI)) + 5 * x[0] / M_PI - 6) +
           10 * (1 - 1 / (8 * M_PI)) * cos(x[0]) + 10;
}

/* Genz's product peak. */
static double peak(const double *x)
{
    double y = 1;
    for (size_t j = 0; j < 4; j++)
        y /= square(0.25 + 0.1 * (double)j) + square(x[j] - 0.3 - 0.1 * (double)j);
    return y;
}

/* The margin of a short column under bending and compression. */
static double column(const double *x)
{
    return 1 - 4 * x[1] / (1125 * x[0]) - square(x[2] / (75 * x[0]));
}

/* The amplitude of a driven oscillator near resonance. */
static double resonance(const double *x)
{
    const double ratio = x[0] * sqrt(x[1] / x[2]);
    return 1 / (x[2] * hypot(1 - square(ratio), 2 * x[3] * ratio));
}

/* The buckling coefficient of a plate, over its first three modes, times its stiffness. */
static double plate(const double *x)
{
    double least = INFINITY;
    for (int m = 1; m <= 3; m++)
        least = fmin(least, square(m / x[0] + x[0] / m));
    return least * x[2] * pow(x[1], 3);
}

/* The travel of a block on a spring, which sticks until the load passes static friction. */
static double slip(const double *x)
{
    return x[0] < x[1] * x[2] ? 0.02 * x[0] : 2 * (x[0] - 0.7 * x[1] * x[2]) / x[3];
}

/* The deflection of a bowed strut, which is amplified near its Euler load and then meets a stop. */
static double strut(const double *x)
{
    const double load = x[0] / x[1];
    return load < 1 ? fmin(x[2] * load / (1 - load), 0.3) : 0.3;
}

/* clang-format off */
const CatalogueEntry catalogue[] = {
    {"piston", "nine", piston, 7, FAMILY_UNIFORM,
     {{30, 60}, {0.005, 0.02}, {0.002, 0.01}, {1e3, 5e3}, {9e4, 11e4}, {290, 296}, {340, 360}}},
    {"wing", "nine", wing, 10, FAMILY_UNIFORM,
     {{150, 200}, {220, 300}, {6, 10}, {-10, 10}, {16, 45}, {0.5, 1}, {0.08, 0.18}, {2.5, 6},
      {1700, 2500}, {0.025, 0.08}}},
    {"damped", "nine", damped, 7, FAMILY_LOGNORMAL,
     {{1.5, 0.15}, {0.01, 1e-3}, {1, 0.2}, {0.01, 2e-3}, {0.05, 0.02}, {0.02, 0.01}, {100, 10}}},
    {"oakley", "nine", oakley, 1, FAMILY_NORMAL, {{0, 4}}},
    {"gramacy", "nine", gramacy, 1, FAMILY_UNIFORM, {{0, 20}}},
    {"corner", "nine", corner, 5, FAMILY_UNIFORM, {{0, 1}}},
    {"gauss", "nine", gauss, 5, FAMILY_UNIFORM, {{0, 1}}},
    {"wave", "nine", wave, 5, FAMILY_UNIFORM, {{0, 1}}},
    {"morris", "nine", morris, 20, FAMILY_UNIFORM, {{0, 1}}},

    {"borehole", "tuning", borehole, 8, FAMILY_UNIFORM,
     {{0.05, 0.15}, {100, 5e4}, {63070, 115600}, {990, 1110}, {63.1, 116}, {700, 820},
      {1120, 1680}, {9855, 12045}}},
    {"friedman", "tuning", friedman, 5, FAMILY_UNIFORM, {{0, 1}}},
    {"sobol-g", "tuning", sobol_g, 5, FAMILY_UNIFORM, {{0, 1}}},
    {"cantilever", "tuning", cantilever, 5, FAMILY_NORMAL,
     {{2.9e7, 1.45e6}, {2.5, 0.2}, {3.5, 0.25}, {1000, 100}, {500, 100}}},
    {"log-product", "tuning", lognormal_product, 2, FAMILY_LOGNORMAL, {{1.6487, 2.1612}}},
    {"log-sum", "tuning", lognormal_sum, 3, FAMILY_LOGNORMAL, {{1, 0.5}}},
    {"yielding", "tuning", yielding, 4, FAMILY_NORMAL, {{300, 45}, {1, 0.05}, {330, 25}, {2e5, 1e4}}},
    {"two-gaps", "tuning", two_gaps, 4, FAMILY_UNIFORM, {{0, 3}, {0.5, 2}, {0.5, 2}, {90, 110}}},
    {"ramp", "tuning", ramp, 3, FAMILY_UNIFORM, {{0, 1}}},

    {"robot", "reserved", robot, 8, FAMILY_UNIFORM, {{0, 1}}},
    {"circuit", "reserved", circuit, 6, FAMILY_UNIFORM,
     {{50, 150}, {25, 70}, {0.5, 3}, {1.2, 2.5}, {0.25, 1.2}, {50, 300}}},
    {"branin", "reserved", branin, 2, FAMILY_UNIFORM, {{-5, 10}, {0, 15}}},
    {"peak", "reserved", peak, 4, FAMILY_UNIFORM, {{0, 1}}},
    {"column", "reserved", column, 3, FAMILY_LOGNORMAL, {{5, 0.5}, {2000, 400}, {500, 100}}},
    {"resonance", "reserved", resonance, 4, FAMILY_LOGNORMAL,
     {{0.9, 0.1}, {1, 0.1}, {1, 0.15}, {0.1, 0.02}}},
    {"plate", "reserved", plate, 3, FAMILY_UNIFORM, {{0.7, 3}, {0.95, 1.05}, {190, 210}}},
    {"slip", "reserved", slip, 4, FAMILY_UNIFORM, {{10, 60}, {0.2, 0.5}, {80, 120}, {40, 60}}},
    {"strut", "reserved", strut, 3, FAMILY_NORMAL, {{0.7, 0.15}, {1, 0.08}, {0.03, 0.005}}},
    {0},
};
/* clang-format on */

const CatalogueEntry *catalogue_find(const char *name)
{
    for (const CatalogueEntry *entry = catalogue; entry->name; entry++)
        if (strcmp(entry->name, name) == 0)
            return entry;
    return NULL;
}

static double call(const void *context, size_t dim, const double *x)
{
    (void)dim;
    return ((const CatalogueEntry *)context)->f(x);
}

Status catalogue_problem(const CatalogueEntry *entry, Space **space, Problem *problem)
{
    Distribution marginals[CATALOGUE_INPUTS];
    const double *given = entry->parameter[0];
    for (size_t j = 0; j < entry->dim; j++) {
        given = entry->parameter[j][1] != 0 ? entry->parameter[j] : given;
        double parameter[DISTRIBUTION_PARAMETERS] = {given[0], given[1]};
        if (entry->family == FAMILY_LOGNORMAL) {
            parameter[1] = sqrt(log1p(square(given[1] / given[0])));
            parameter[0] = log(given[0]) - square(parameter[1]) / 2;
        }
        TRY(distribution_init(&marginals[j], entry->family, parameter, -INFINITY, INFINITY));
    }
    TRY(space_create(entry->dim, NULL, marginals, NULL, space));
    *problem = (Problem){*space, call, entry};
    return DALPCE_OK;
}
