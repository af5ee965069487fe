/* The tail probabilities and densities of the families, before truncation.
 *
 * The library includes this text, and `dalpce export` copies it into the C that it writes. So it is
 * C99, includes nothing, and holds only what both use. It needs <math.h> and the FAMILY_ constants
 * before it. A tail is never taken as 1 - p where that would lose the digits of a small result. */

static inline double normal_below(double z)
{
    return erfc(-z * 0.70710678118654752440) / 2;
}

/* The ratio of two polynomials of degree 7, each with its leading coefficient first. */
static inline double rational(const double c[2][8], double x)
{
    double above = c[0][0], below = c[1][0];
    for (int i = 1; i < 8; i++) {
        above = above * x + c[0][i];
        below = below * x + c[1][i];
    }
    return above / below;
}

/* The inverse of normal_below, by Wichura's approximations (AS 241), good to 16 digits. */
static inline double normal_score(double p)
{
    static const double piece[3][2][8] = {
        {{2509.0809287301227, 33430.57558358813, 67265.7709270087, 45921.95393154987,
          13731.69376550946, 1971.5909503065513, 133.14166789178438, 3.3871328727963665},
         {5226.495278852854, 28729.085735721943, 39307.89580009271, 21213.794301586597,
          5394.196021424751, 687.1870074920579, 42.31333070160091, 1.0}},
        {{0.0007745450142783414, 0.022723844989269184, 0.2417807251774506, 1.2704582524523684,
          3.6478483247632045, 5.769497221460691, 4.630337846156546, 1.4234371107496835},
         {1.0507500716444169e-09, 0.0005475938084995345, 0.015198666563616457, 0.14810397642748008,
          0.6897673349851, 1.6763848301838038, 2.053191626637759, 1.0}},
        {{2.0103343992922881e-07, 2.7115555687434876e-05, 0.0012426609473880784,
          0.026532189526576124, 0.29656057182850487, 1.7848265399172913, 5.463784911164114,
          6.657904643501103},
         {2.0442631033899397e-15, 1.421511758316446e-07, 1.8463183175100548e-05,
          0.0007868691311456133, 0.014875361290850615, 0.1369298809227358, 0.599832206555888,
          1.0}}};
    const double q = p - 0.5;
    if (fabs(q) <= 0.425)
        return q * rational(piece[0], 0.180625 - q * q);
    if (p <= 0 || p >= 1)
        return q * INFINITY;
    const double r = sqrt(-log(q < 0 ? p : 1 - p));
    return copysign(r <= 5 ? rational(piece[1], r - 1.6) : rational(piece[2], r - 5), q);
}

/* One step of Lentz's method for a continued fraction: the factor by which its value changes. */
static inline double lentz(double numerator, double denominator, double *c, double *d)
{
    *d = denominator + numerator * *d;
    *d = 1 / (*d == 0 ? 1e-300 : *d);
    *c = denominator + numerator / *c;
    *c = *c == 0 ? 1e-300 : *c;
    return *c * *d;
}

/* The logarithm of x^a e^-x over its peak at x = a. In this form a large shape keeps its digits. */
static inline double log_fall(double a, double x)
{
    const double excess = (x - a) / a;
    return a * ((fabs(excess) < 0.5 ? log1p(excess) : log(x / a)) - excess);
}

/* x^a e^-x / Gamma(a), given its logarithm at x = a. */
static inline double gamma_factor(double a, double x, double log_peak)
{
    return isinf(x / a) ? 0 : exp(log_fall(a, x) + log_peak);
}

/* x^a y^b / B(a, b) for y = 1 - x, given its logarithm at x = a / (a + b). */
static inline double beta_factor(double a, double b, double x, double y, double log_peak)
{
    return exp(log_fall(a, (a + b) * x) + log_fall(b, (a + b) * y) + log_peak);
}

/* Up to about the mean, P = factor (1 + x / (a + 1) + x^2 / ((a + 1) (a + 2)) + ...) / a. Beyond
 * it, 1 - P is the factor over Legendre's continued fraction. The series is the quicker, so it goes
 * on for as long as 1 - P loses no more than three digits. */
static inline double gamma_tail(int below, double a, double x, double factor)
{
    if (x < a + 2 + sqrt(a)) {
        double sum = 1, term = 1;
        for (int n = 1; term > sum * 1e-17; n++) {
            term *= x / (a + n);
            sum += term;
        }
        return below ? factor * sum / a : 1 - factor * sum / a;
    }
    double c = x + 1 - a, d = 0, fraction = c, change = 0;
    for (int n = 1; factor > 0 && n < 100000 && fabs(change - 1) > 3e-16; n++) {
        change = lentz(n * (a - n), x + 2 * n + 1 - a, &c, &d);
        fraction *= change;
    }
    return below ? 1 - factor / fraction : factor / fraction;
}

/* P(X < x) by a continued fraction that converges fast below the mean. */
static inline double beta_fraction(double a, double b, double x, double factor)
{
    double c = 1, d = 0, fraction = 1, change = 0;
    for (int m = 0; m < 100000 && fabs(change - 1) > 3e-16; m++) {
        const double n = a + 2 * m;
        change = lentz(-(a + m) * (a + b + m) * x / (n * (n + 1)), 1, &c, &d);
        fraction *= change * lentz((m + 1) * (b - m - 1) * x / ((n + 1) * (n + 2)), 1, &c, &d);
    }
    return factor / (a * fraction);
}

/* At the point that lies x from 0 and y from 1. */
static inline double beta_tail(int below, double a, double b, double x, double y, double factor)
{
    const int low = x < (a + 1) / (a + b + 2);
    const double p = low ? beta_fraction(a, b, x, factor) : beta_fraction(b, a, y, factor);
    return low == below ? p : 1 - p;
}

/* The probability between the end `start` and x. */
static inline double triangular_tail(double start, double mode, double end, double x)
{
    const double width = fabs(end - start), rise = fabs(mode - start), fall = fabs(end - mode);
    const double distance = fabs(x - start), past = fabs(x - mode);
    if (distance < rise || fall == 0)
        return distance * distance / (width * rise);
    return (rise + past * (2 - past / fall)) / width;
}

/* Weibull's and Gumbel's tails follow from this one. */
static inline double exponential_tail(int below, double e)
{
    return below ? -expm1(-e) : exp(-e);
}

/* Where the distribution function is straight between `count` rising values. */
static inline double knots_tail(int below, int count, const double *value, const double *level,
                                double x)
{
    int low = 0, high = count - 1;
    while (high - low > 1) {
        const int middle = (low + high) / 2;
        *(value[middle] <= x ? &low : &high) = middle;
    }
    const double slope = (level[high] - level[low]) / (value[high] - value[low]);
    return below ? level[low] + slope * (x - value[low])
                 : 1 - level[high] + slope * (value[high] - x);
}

/* The last parameter is a beta's upper end, and the shift of any other family. */
static inline double unshifted(int family, const double *p, double x)
{
    return family == FAMILY_BETA ? x : x - p[3];
}

/* P(X < x) or P(X > x) for x inside the support. `p` has the family's parameters, and `log_peak`
 * is that of a gamma's or a beta's factor. */
static inline double whole_tail(int family, const double *p, double log_peak, int below, double x)
{
    const double sign = below ? 1 : -1;
    x = unshifted(family, p, x);
    switch (family) {
    case FAMILY_LOGUNIFORM:
        return log1p(below ? (x - p[0]) / p[0] : (p[1] - x) / x) / log1p((p[1] - p[0]) / p[0]);
    case FAMILY_NORMAL:
        return normal_below(sign * (x - p[0]) / p[1]);
    case FAMILY_LOGNORMAL:
        return normal_below(sign * (log(x) - p[0]) / p[1]);
    case FAMILY_GUMBEL:
        return exponential_tail(!below, exp((p[0] - x) / p[1]));
    case FAMILY_WEIBULL:
        return exponential_tail(below, pow(x / p[1], p[0]));
    case FAMILY_GAMMA:
        return gamma_tail(below, p[0], x / p[1], gamma_factor(p[0], x / p[1], log_peak));
    case FAMILY_BETA: {
        const double s = (x - p[2]) / (p[3] - p[2]), rest = (p[3] - x) / (p[3] - p[2]);
        return beta_tail(below, p[0], p[1], s, rest, beta_factor(p[0], p[1], s, rest, log_peak));
    }
    case FAMILY_EXPONENTIAL:
        return exponential_tail(below, x / p[0]);
    case FAMILY_TRIANGULAR:
        return below ? triangular_tail(p[0], p[1], p[2], x) : triangular_tail(p[2], p[1], p[0], x);
    default:
        return (below ? x - p[0] : p[1] - x) / (p[1] - p[0]);
    }
}

/* The logarithm of x^a, with 0^0 = 1. */
static inline double log_power(double x, double a)
{
    return a == 0 ? 0 : a * log(x);
}

/* The logarithm of the density inside the support, but for a constant. */
static inline double whole_log_kernel(int family, const double *p, double x)
{
    x = unshifted(family, p, x);
    switch (family) {
    case FAMILY_LOGUNIFORM:
        return -log(x);
    case FAMILY_NORMAL:
        return -pow((x - p[0]) / p[1], 2) / 2;
    case FAMILY_LOGNORMAL:
        return x > 0 ? -pow((log(x) - p[0]) / p[1], 2) / 2 - log(x) : -INFINITY;
    case FAMILY_GUMBEL:
        return (p[0] - x) / p[1] - exp((p[0] - x) / p[1]);
    case FAMILY_WEIBULL:
        return log_power(x / p[1], p[0] - 1) - pow(x / p[1], p[0]);
    case FAMILY_GAMMA:
        return log_power(x / p[1], p[0] - 1) - x / p[1];
    case FAMILY_BETA:
        return log_power((x - p[2]) / (p[3] - p[2]), p[0] - 1) +
               log_power((p[3] - x) / (p[3] - p[2]), p[1] - 1);
    case FAMILY_EXPONENTIAL:
        return -x / p[0];
    case FAMILY_TRIANGULAR:
        if (x == p[1])
            return 0;
        return log(x < p[1] ? (x - p[0]) / (p[1] - p[0]) : (p[2] - x) / (p[2] - p[1]));
    default:
        return 0;
    }
}
