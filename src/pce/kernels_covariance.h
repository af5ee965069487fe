/* The kernel for covariance.h. It follows kernels_body.h, and a lane is again a point. */

enum { PAIR = 2 }; /* vectors at a time, so that their chains of operations overlap */

/* exp(-r) for r ≥ 0, to a unit or two in the last place, with the same bits on every processor.
 * With -r = n ln 2 + x and |x| ≤ (ln 2) / 2, it is 2ⁿ times the Taylor series of exp x. */
INLINE Vector decay(Vector r)
{
    static const double inverse_factorial[] = {1.0 / 479001600,
                                               1.0 / 39916800,
                                               1.0 / 3628800,
                                               1.0 / 362880,
                                               1.0 / 40320,
                                               1.0 / 5040,
                                               1.0 / 720,
                                               1.0 / 120,
                                               1.0 / 24,
                                               1.0 / 6,
                                               1.0 / 2,
                                               1,
                                               1};
    const double rounder = 0x1.8p52 + 1023; /* leaves n, as an exponent, in the lowest bits */
    const double ln2_high = 0x1.62e42feep-1, ln2_low = 0x1.a39ef35793c76p-33;
    r = CHOOSE((Mask)(r > 200), broadcast(200), r);
    const Vector shifted = rounder - r * 0x1.71547652b82fep0, n = shifted - rounder;
    const Vector x = -r - n * ln2_high - n * ln2_low;
    Vector series = broadcast(inverse_factorial[0]);
    for (size_t k = 1; k < sizeof inverse_factorial / sizeof *inverse_factorial; k++)
        series = series * x + inverse_factorial[k];
    return series * (Vector)(((Mask)shifted & 0x7ff) << 52);
}

INLINE Vector root(Vector square)
{
    for (size_t lane = 0; lane < LANES; lane++)
        square[lane] = __builtin_sqrt(square[lane]);
    return square;
}

/* Adds the constant and linear parts to the correlation k, and stores the result. */
INLINE void finish_covariance(const Covariance *c, Vector k, Vector inner, size_t at, size_t stride,
                              double *row, double *slope)
{
    const Vector trend = 1 + inner * (1 / (double)c->dim);
    STORE(row + at, k + (1 + c->linear * trend));
    if (slope)
        STORE(slope + (c->dim + 1) * stride + at, trend);
}

INLINE void matern_block(const Covariance *c, const double *z, PointColumns points, size_t first,
                         double *row, double *slope)
{
    const size_t stride = points.stride;
    Vector square[PAIR] = {0}, inner[PAIR] = {0};
    for (size_t j = 0; j < c->dim; j++)
        for (size_t v = 0, at = j * stride + first; v < PAIR; v++, at += LANES) {
            const Vector other = load(points.z + at), apart = (other - z[j]) * c->rate[j];
            square[v] += apart * apart;
            inner[v] += other * z[j];
            if (slope)
                STORE(slope + at, apart * apart);
        }
    for (size_t v = 0, at = first; v < PAIR; v++, at += LANES) {
        const Vector r = root(square[v]), fall = decay(r);
        finish_covariance(c, (1 + r + square[v] * (1.0 / 3)) * fall, inner[v], at, stride, row,
                          slope);
        if (!slope)
            continue;
        const Vector factor = (1 + r) * fall * (-1.0 / 3);
        for (size_t j = 0; j < c->dim; j++)
            STORE(slope + j * stride + at, load(slope + j * stride + at) * factor);
        STORE(slope + c->dim * stride + at, broadcast(0));
    }
}

INLINE void product_block(const Covariance *c, const double *z, PointColumns points, size_t first,
                          double *row, double *slope)
{
    const size_t stride = points.stride;
    const double share = c->share, rest = 1 - share;
    Vector k[PAIR] = {broadcast(1), broadcast(1)}, inner[PAIR] = {0}, by_share[PAIR] = {0};
    for (size_t j = 0; j < c->dim; j++)
        for (size_t v = 0, at = j * stride + first; v < PAIR; v++, at += LANES) {
            const Vector other = load(points.z + at), apart = (other - z[j]) * c->rate[j];
            const Vector q = apart * apart, base = 1 / (1 + q);
            Vector bell = base;
            for (size_t n = 0; n < PRODUCT_SQUARINGS; n++)
                bell *= bell;
            const Vector factor = rest + share * bell;
            k[v] *= factor;
            inner[v] += other * z[j];
            if (slope) {
                const Vector inverse = 1 / factor;
                STORE(slope + at, -2.0 * PRODUCT_POWER * share * q * base * bell * inverse);
                by_share[v] += (bell - 1) * inverse;
            }
        }
    for (size_t v = 0, at = first; v < PAIR; v++, at += LANES) {
        finish_covariance(c, k[v], inner[v], at, stride, row, slope);
        if (!slope)
            continue;
        for (size_t j = 0; j < c->dim; j++)
            STORE(slope + j * stride + at, load(slope + j * stride + at) * k[v]);
        STORE(slope + c->dim * stride + at, by_share[v] * k[v]);
    }
}

INLINE void covariance_row(const Covariance *covariance, const double *z, PointColumns points,
                           double *row, double *slope)
{
    const Covariance c = *covariance; /* a copy, which the stores cannot be taken to change */
    for (size_t i = 0; i < points.count; i += (size_t)PAIR * LANES)
        if (c.kind == CORRELATION_MATERN)
            matern_block(&c, z, points, i, row, slope);
        else
            product_block(&c, z, points, i, row, slope);
}

/* Two copies, so that the one for prediction has no tests of `slope`. */
TARGET static void vector_covariance(const Covariance *covariance, const double *z,
                                     PointColumns points, double *row, double *slope)
{
    if (slope)
        covariance_row(covariance, z, points, row, slope);
    else
        covariance_row(covariance, z, points, row, NULL);
}
