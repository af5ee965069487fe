#include "model/builtin/builtin.h"

#include "model/builtin/truss.h"

#include <math.h>
#include <string.h>

static double square(double x)
{
    return x * x;
}

static void toy(size_t dim, const double *x, double *y)
{
    (void)dim;
    *y = -x[0] + 0.1 * sin(30 * x[0]) + exp(-square(50 * (x[0] - 0.65)));
}

/* A sharp ridge along the circle a² + b² = 0.3. */
static double ridge(double a, double b)
{
    return 1 / (fabs(0.3 - a * a - b * b) + 0.1);
}

static void singularity(size_t dim, const double *x, double *y)
{
    (void)dim;
    *y = ridge(x[0], x[1]) - ridge(1 - x[0], 1 - x[1]);
}

/* sin πx₁ sin πx₂ in the corner x₁, x₂ ≤ edge, and x₃ + ... + x_M elsewhere. */
static double corner(double edge, size_t dim, const double *x)
{
    if (x[0] <= edge && x[1] <= edge)
        return sin(M_PI * x[0]) * sin(M_PI * x[1]);
    double sum = 0;
    for (size_t j = 2; j < dim; j++)
        sum += x[j];
    return sum;
}

static void jump(size_t dim, const double *x, double *y)
{
    *y = corner(0.5, dim, x);
}

static void shift(size_t dim, const double *x, double *y)
{
    *y = corner(0.61, dim, x);
}

static void ishigami(size_t dim, const double *x, double *y)
{
    (void)dim;
    *y = sin(x[0]) * (1 + 0.1 * square(square(x[2]))) + 7 * square(sin(x[1]));
}

static void front(size_t dim, const double *x, double *y)
{
    (void)dim;
    const double edge = 0.25 + 0.5 * exp(-4 * square(x[1] - 0.45));
    *y = x[0] < edge ? 1 - 0.3 * square(x[0]) : -1 - 0.2 * x[0] + 0.1 * x[1];
}

/* The deflection at midspan, by virtual work. x is E₁, E₂, A₁, A₂, P₁, ..., P₆. */
static void bars23(size_t dim, const double *x, double *y)
{
    (void)dim;
    const double outer = x[4] + x[9], middle = x[5] + x[8], inner = x[6] + x[7];
    const double chords = (36 * outer + 100 * middle + 140 * inner) / (x[0] * x[2]);
    const double diagonals = M_SQRT2 * (2 * outer + 6 * middle + 10 * inner) / (x[1] * x[3]);
    *y = chords + diagonals;
}

static void truss(size_t dim, const double *x, double *y)
{
    (void)dim;
    *y = truss_height(x[0], x[1]);
}

BuiltinFunction builtin_function(const char *name)
{
    static const struct {
        const char *name;
        BuiltinFunction function;
    } builtins[] = {
        {"toy", toy},           {"singularity", singularity},
        {"jump", jump},         {"shift", shift},
        {"ishigami", ishigami}, {"front", front},
        {"bars23", bars23},     {"truss", truss},
    };
    for (size_t i = 0; i < sizeof builtins / sizeof *builtins; i++)
        if (strcmp(name, builtins[i].name) == 0)
            return builtins[i].function;
    return NULL;
}
