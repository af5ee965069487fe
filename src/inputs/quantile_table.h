/* Quick quantiles, good to about 10⁻⁶, for the families that have to iterate for theirs. */
#ifndef INPUTS_QUANTILE_TABLE_H
#define INPUTS_QUANTILE_TABLE_H

#include "inputs/distribution.h"

#include <stdbool.h>

enum { TABLE_STEPS = 16, TABLE_REACH = 12, TABLE_NODES = 2 * TABLE_REACH * TABLE_STEPS + 1 };

/* Values and slopes at equal steps of log(p / (1 - p)). */
typedef struct QuantileTable {
    const Distribution *distribution;
    double value[TABLE_NODES], slope[TABLE_NODES];
} QuantileTable;

bool quantile_is_slow(const Distribution *d);

/* Whether it is slow, and smooth enough for a table. */
bool quantile_table_helps(const Distribution *d);

/* Borrows the distribution. */
void quantile_table_init(QuantileTable *table, const Distribution *d);

double quantile_table_read(const QuantileTable *table, double p);

#endif
