#include "inputs/quantile_table.h"

#include <math.h>

bool quantile_is_slow(const Distribution *d)
{
    return d->family == FAMILY_GAMMA || d->family == FAMILY_BETA;
}

bool quantile_table_helps(const Distribution *d)
{
    return quantile_is_slow(d) && d->parameter[0] >= 0.4 &&
           (d->family == FAMILY_GAMMA || d->parameter[1] >= 0.4);
}

void quantile_table_init(QuantileTable *table, const Distribution *d)
{
    table->distribution = d;
    for (size_t i = 0; i < TABLE_NODES; i++) {
        const double p = 1 / (1 + exp(TABLE_REACH - (double)i / TABLE_STEPS));
        table->value[i] = distribution_quantile(d, p);
        table->slope[i] = p * (1 - p) / distribution_pdf(d, table->value[i]) / TABLE_STEPS;
    }
}

/* Cubic Hermite interpolation; the far tails are computed in full. */
double quantile_table_read(const QuantileTable *table, double p)
{
    const double place = (log(p / (1 - p)) + TABLE_REACH) * TABLE_STEPS;
    if (!(place >= 0 && place < TABLE_NODES - 1))
        return distribution_quantile(table->distribution, p);
    const size_t i = (size_t)place;
    const double s = place - (double)i, rise = table->value[i + 1] - table->value[i];
    const double bend = (table->slope[i] - rise) * (1 - s) - (table->slope[i + 1] - rise) * s;
    const double x = table->value[i] + s * (rise + (1 - s) * bend);
    return isfinite(x) ? x : distribution_quantile(table->distribution, p);
}
